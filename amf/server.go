package amf

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// transferTimeout bounds reading a request's body, and again writing its answer.
const transferTimeout = 10 * time.Second

// ServeHTTP serves all of Namf_Location, and refuses what the module does not
// offer. An AMF with a provide-loc-info of its own uses Handler. Mount either behind
// http.StripPrefix if the AMF's API root has a path. An answer can take as long as
// paging, consent and positioning together, so give the server no ReadTimeout or
// WriteTimeout: the module bounds its own reads and writes.
func (m *Module) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	gmlc, refusal := m.authorize(w, r)
	if refusal != nil {
		m.engine.Count("unauthorized-origin", "")
		_ = writeProblem(w, refusal) // the requester has gone
		return
	}
	request, refusal := m.readRequest(w, r, gmlc)
	if refusal != nil {
		_ = writeProblem(w, refusal)
		return
	}
	waiting := responder{requester: r.Context(), answer: make(chan location.Answer, 1)}
	m.engine.Request(gmlc.Name, &request, waiting)
	select {
	case answer := <-waiting.answer:
		if writeAnswer(w, request.Type, &answer) != nil {
			m.engine.Count("answer-undelivered", "")
		}
	case <-r.Context().Done():
		// The procedure runs to its end, and may serve others. If only the host's
		// server has given up, the requester must not be left with an empty 200.
		_ = writeProblem(w, problem(http.StatusServiceUnavailable, "", "the request was cancelled"))
	}
}

// Check implements engine.Network. readRequest has refused what is not offered.
func (network) Check(location.Request) error { return nil }

// authorize checks the requesting network before all else, as TS 23.271 9.1.15 does.
func (m *Module) authorize(w http.ResponseWriter, r *http.Request) (*GMLC, *sbi.ProblemDetails) {
	if m.config.Authorize == nil {
		m.engine.Noisy.Warn().Msg("a request is refused, as Config.Authorize is not set")
		return nil, problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF serves no GMLC")
	}
	name, refusal := m.identify(w, r, sbi.NamfLocationRoot, m.config.Authorize)
	if refusal != nil {
		return nil, refusal
	}
	if gmlc := m.current().gmlcNamed(name); gmlc != nil {
		return gmlc, nil
	}
	return nil, problem(http.StatusForbidden, sbi.CauseUnspecified, "the requester is not a GMLC of this AMF")
}

func (m *Module) readRequest(w http.ResponseWriter, r *http.Request, gmlc *GMLC) (request location.Request, refusal *sbi.ProblemDetails) {
	var message sbi.RequestPosInfo
	ueContextID, refusal := route(w, r)
	if refusal == nil {
		refusal = m.readBody(w, r, &message)
	}
	if member := message.Unoffered(); refusal == nil && member != "" {
		refusal = problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF does not offer what "+member+" asks for")
	}
	if refusal == nil {
		var err error
		if request, err = message.Request(ueContextID); err != nil {
			refusal = new(sbi.BadRequest(err))
		}
	}
	switch {
	case refusal == nil:
	case refusal.Status == http.StatusForbidden:
		m.engine.Count("not-offered", gmlc.Name)
	default:
		m.engine.Fault("malformed-namf", gmlc.Name).Str("gmlc", gmlc.Name).Str("error", refusal.Detail).Msg("a Namf_Location request is malformed")
	}
	return request, refusal
}

// route splits the path while it is escaped, so that an identity can hold a slash.
// Its refusals are those of TS 29.500 5.2.7.2.
func route(w http.ResponseWriter, r *http.Request) (ueContextID string, refusal *sbi.ProblemDetails) {
	rest, underRoot := strings.CutPrefix(r.URL.EscapedPath(), sbi.NamfLocationRoot+"/")
	escaped, operation, _ := strings.Cut(rest, "/")
	ueContextID, err := url.PathUnescape(escaped)
	offered := "/"+operation == sbi.ProvidePosInfoPath
	switch {
	case !underRoot && rest != sbi.NamfLocationRoot:
		return "", problem(http.StatusBadRequest, sbi.CauseInvalidAPI, "the path must begin with "+sbi.NamfLocationRoot)
	case r.Method != http.MethodPost: // 405 is for a method that another resource has
		w.Header().Set("Allow", http.MethodPost)
		return "", problem(http.StatusNotImplemented, "", "the method must be POST")
	case !underRoot || err != nil || !offered && operation != "provide-loc-info" && operation != "cancel-pos-info":
		return "", problem(http.StatusNotFound, sbi.CauseNoSuchOperation, "Namf_Location has no such resource")
	case !offered:
		return "", problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF does not offer "+operation)
	}
	return ueContextID, nil
}

func (m *Module) readBody(w http.ResponseWriter, r *http.Request, message *sbi.RequestPosInfo) *sbi.ProblemDetails {
	if coding := r.Header.Get("Content-Encoding"); mediaType(r.Header) != sbi.ContentJSON || coding != "" && coding != "identity" {
		return problem(http.StatusUnsupportedMediaType, "", "the body must be "+sbi.ContentJSON+", with no content coding")
	}
	// A ResponseWriter that the host has wrapped may have no deadlines.
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(transferTimeout))
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, int64(m.maxBody())))
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return problem(http.StatusRequestEntityTooLarge, "", "the body is too long")
	} else if err != nil {
		return problem(http.StatusBadRequest, sbi.CauseInvalidFormat, "the body did not arrive whole")
	}
	_ = control.SetReadDeadline(time.Time{})
	if err := sbi.Decode(body, message); err != nil {
		return new(sbi.BadRequest(err))
	}
	return nil
}
