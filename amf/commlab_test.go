package amf_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const (
	commURL, openLMFURL = "http://comm:80", "http://open:80"
	messagesPath        = "/namf-comm/v1/ue-contexts/imsi-001010000000001/n1-n2-messages"
	nonUEPath           = "/namf-comm/v1/non-ue-n2-messages"

	lppMember   = `"n1MessageContainer":{"n1MessageClass":"LPP","n1MessageContent":{"contentId":"pdu"}}`
	nrppaObject = `{"n2InformationClass":"NRPPa","nrppaInfo":{"nfId":"` + lmfID + `","nrppaPdu":{"ngapData":{"contentId":"pdu"},"ngapIeType":"NRPPA_PDU"}}}`
	nrppaMember = `"n2InfoContainer":` + nrppaObject
)

var (
	commPLMN  = location.PLMN{MCC: "001", MNC: "01"}
	commNodes = []amf.RANNode{{PLMN: commPLMN, ID: 0xE00, Bits: 28}, {PLMN: commPLMN, ID: 0x1ABCDE, Bits: 21, NgENB: true}}
)

// commHost leaves Namf_Communication to the module. Node i serves TAC i+1, and echoes.
type commHost struct {
	*host
	module *amf.Module
}

func (h *commHost) NotifyLMF(ctx context.Context, lmf amf.LMF, payload amf.Payload) error {
	return h.module.NotifyLMF(ctx, lmf, payload)
}

func (h *commHost) SendNonUENRPPa(_ context.Context, to amf.RANSelection, routingID, pdu []byte) error {
	err := errors.New("no such node")
	for i, node := range commNodes {
		if to.Includes(node, []location.TAI{{PLMN: commPLMN, TAC: uint32(i + 1)}}) {
			h.module.PostNonUENRPPa(node, routingID, append([]byte("re "), pdu...))
			err = nil
		}
	}
	return err
}

// commNotice is a notification as the LMF got it.
type commNotice struct{ path, callback, json, partType, partID, pdu string }

// commLab has a module behind Handler, and an LMF that never answers a
// DetermineLocation. An LMF's token is its id. The AMF's own handler echoes, with 418.
type commLab struct {
	*lab
	asked   chan string
	notices chan commNotice
}

func inCommLab(t *testing.T, test func(*commLab), edits ...edit) {
	t.Helper()
	var config amf.Config
	inLab(t, func(l *lab) {
		c := &commLab{l, make(chan string, 8), make(chan commNotice, 8)}
		config.LMFs = []amf.LMF{{ID: lmfID, URL: openLMFURL}, {ID: spareLMFID, URL: l.spareLMF.URL(), Priority: 9}}
		config.AuthorizeLMF = func(r *http.Request, _ string) (string, error) {
			switch token := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "); token {
			case "", "expired":
				return "", errors.New("a secret")
			case "narrow":
				return "", amf.ErrInsufficientScope
			default:
				return token, nil
			}
		}
		for _, edit := range edits {
			edit(&config)
		}
		h := &commHost{host: l.host}
		module := must(amf.New(config, h))
		l.Cleanup(func() { _ = module.Close(context.Background()) })
		h.module, l.module = module, module
		l.host.Serve(module)
		l.serve("tcp://open:80", c.playLMF)
		l.serve("tcp://comm:80", module.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body := must(io.ReadAll(r.Body))
			w.WriteHeader(http.StatusTeapot)
			_, _ = w.Write(body)
		})).ServeHTTP)
		test(c)
	}, func(c *amf.Config) { config = *c })
}

func (c *commLab) playLMF(w http.ResponseWriter, r *http.Request) {
	if strings.HasSuffix(r.URL.Path, "/determine-location") {
		c.asked <- jsonMember(string(must(io.ReadAll(r.Body))), "correlationID")
		<-r.Context().Done()
		return
	}
	_, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	parts := multipart.NewReader(r.Body, parameters["boundary"])
	document := must(io.ReadAll(must(parts.NextPart())))
	part := must(parts.NextPart())
	c.notices <- commNotice{
		r.URL.Path, r.Header.Get("3gpp-Sbi-Callback"), string(document), part.Header.Get("Content-Type"), part.Header.Get("Content-Id"), string(must(io.ReadAll(part))),
	}
	w.WriteHeader(http.StatusNoContent)
}

// jsonMember returns the first string of that name, at any depth.
func jsonMember(document, name string) string {
	_, rest, _ := strings.Cut(document, `"`+name+`":"`)
	value, _, _ := strings.Cut(rest, `"`)
	return value
}

// open starts a positioning of a UE that echoes, and returns its correlation id.
func (c *commLab) open(n int) string {
	echo := func(request []byte) []byte { return append([]byte("re "), request...) }
	c.host.UE(mmeadapter.Handle(n)).Update(func(s *lcstest.Subscriber) { s.AnswerLPP, s.AnswerLPPa = echo, echo })
	ctx := c.ctx()
	go func() { _, _ = c.gmlc.Locate(ctx, commURL, requestFor(n, location.ClientOperator)) }()
	return <-c.asked
}

// related is a body with the boundary that OpenAirInterface uses.
func related(members, subtype, id, pdu string) string {
	return fmt.Sprintf("------Boundary\r\nContent-Type: application/json\r\n\r\n{%s}\r\n------Boundary\r\n"+
		"Content-Type: application/vnd.3gpp.%s\r\nContent-Id: %s\r\n\r\n%s\r\n------Boundary--\r\n", members, subtype, id, pdu)
}

// send makes a request that must get the status want. One with no body is a DELETE.
func (c *commLab) send(token, path, body string, want int) (string, http.Header) {
	c.Helper()
	request := must(http.NewRequest(http.MethodPost, commURL+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	if body == "" {
		request.Method = http.MethodDelete
	} else if body[0] == '-' {
		request.Header.Set("Content-Type", "multipart/related;boundary=----Boundary")
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response := must(c.client.Do(request))
	defer response.Body.Close()
	answer := string(must(io.ReadAll(response.Body)))
	if response.StatusCode != want {
		c.Errorf("%.300s to %s got %d %.300s, want %d", body, path, response.StatusCode, answer, want)
	}
	synctest.Wait()
	return answer, response.Header
}

// notice returns the next notification, which must be at path.
func (c *commLab) notice(path string) (got commNotice) {
	c.Helper()
	select {
	case got = <-c.notices:
	default:
	}
	if got.path != path || got.partID != jsonMember(got.json, "contentId") {
		c.Errorf("the LMF got %+v, want a notification at %q", got, path)
	}
	return got
}

func nrppaSubscription(uri string) string {
	return `{"n2InformationClass":"NRPPa","n2NotifyCallbackUri":"` + uri + `","nfId":"` + lmfID + `"}`
}
