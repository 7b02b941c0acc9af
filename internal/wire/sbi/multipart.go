package sbi

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"slices"
	"strings"
)

// The media types of binary parts (TS 29.518 6.1.2.4). ContentNRPPa is in no
// specification, but Open5GS's LMF sends it and reads nothing else.
const (
	ContentNAS   = "application/vnd.3gpp.5gnas"
	ContentNGAP  = "application/vnd.3gpp.ngap"
	ContentNRPPa = "application/vnd.3gpp.nrppa"

	contentRelated = "multipart/related"
)

// Part is a binary part of a multipart/related body.
type Part struct {
	ID, MediaType string
	Data          []byte
}

// Related is a JSON document with the parts that it refers to.
type Related struct {
	JSON  []byte
	Parts []Part
}

// BinaryRef is a RefToBinaryData.
type BinaryRef struct {
	ContentID string `json:"contentId"`
}

// ReadRelated takes a multipart/related body, or plain JSON. Beside an error it
// returns what came before the fault, so the start of a body shows what it is about.
func ReadRelated(contentType string, body []byte) (related Related, err error) {
	name, parameters, _ := mime.ParseMediaType(contentType)
	if !strings.HasPrefix(name, "multipart/") {
		return Related{JSON: body}, nil
	}
	reader := multipart.NewReader(bytes.NewReader(body), parameters["boundary"])
	for {
		next, err := reader.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the last boundary is missing
			return related, nil
		}
		var part Part
		if err == nil {
			part.Data, err = io.ReadAll(next)
		}
		if err != nil {
			return related, invalid("", "is not well-formed %s", contentRelated)
		}
		part.ID = bareID(next.Header.Get("Content-Id"))
		part.MediaType, _, _ = mime.ParseMediaType(next.Header.Get("Content-Type"))
		if related.JSON == nil && part.MediaType == ContentJSON {
			related.JSON = part.Data
		} else {
			related.Parts = append(related.Parts, part)
		}
	}
}

// bareID drops the angle brackets of RFC 2392, which only some peers write.
func bareID(id string) string { return strings.Trim(id, "<>") }

// part returns the part that the member at param refers to.
func (r *Related) part(c *checker, param string, ref BinaryRef) Part {
	i := slices.IndexFunc(r.Parts, func(p Part) bool { return p.ID == bareID(ref.ContentID) })
	switch {
	case ref.ContentID == "":
		c.note(missing(param + "/contentId"))
	case i < 0 || len(r.Parts[i].Data) == 0:
		c.note(invalid(param+"/contentId", "names no part that has content"))
	default:
		return r.Parts[i]
	}
	return Part{}
}

// Encode writes each Content-Type before its Content-Id, as OpenAirInterface does.
// mime/multipart would sort them.
func (r *Related) Encode() (contentType string, body []byte) {
	boundary := rand.Text()
	body = fmt.Appendf(nil, "--%s\r\nContent-Type: %s\r\n\r\n%s\r\n", boundary, ContentJSON, r.JSON)
	for _, part := range r.Parts {
		body = fmt.Appendf(body, "--%s\r\nContent-Type: %s\r\nContent-Id: %s\r\n\r\n%s\r\n", boundary, part.MediaType, part.ID, part.Data)
	}
	// The slash is a quoted pair (RFC 9110 5.6.4), or free5GC would read the whole body as JSON.
	return contentRelated + "; boundary=" + boundary + `; type="application\/json"`, fmt.Appendf(body, "--%s--\r\n", boundary)
}
