package amf

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// Handler wraps the AMF's own handler. It serves ProvidePositioningInfo, and the
// requests of Namf_Communication that are about LPP or NRPPa. Every other request
// goes to own as it came, or gets 404 if own is nil. An AMF that serves all of
// Namf_Communication itself mounts the result at "/namf-loc/" alone. What ServeHTTP
// says of API roots and timeouts holds here too.
func (m *Module) Handler(own http.Handler) http.Handler {
	if own == nil {
		own = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_ = writeProblem(w, problem(http.StatusNotFound, sbi.CauseNoSuchOperation, "this AMF has no such resource"))
		})
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path := r.URL.EscapedPath()
		if strings.HasPrefix(path, sbi.NamfLocationRoot+"/") && strings.HasSuffix(path, sbi.ProvidePosInfoPath) {
			m.ServeHTTP(w, r)
			return
		}
		call := &commCall{Module: m, w: w, r: r}
		if operation := call.route(path); operation != nil && (r.Method == http.MethodDelete || call.peek()) {
			call.serve(operation)
		} else {
			own.ServeHTTP(w, call.r)
		}
	})
}

// commCall is one request to Namf_Communication.
type commCall struct {
	*Module
	w http.ResponseWriter
	r *http.Request
	// ue and subscription are from the path. ue is empty in a non-UE operation.
	ue, subscription string
	body             sbi.Related
	message          sbi.CommRequest
	// fault is what is wrong with the body, which only an authorized LMF is told.
	fault *sbi.ProblemDetails
	// sender is the id of the LMF, in lower case.
	sender string
}

// commOperation answers the request, or returns the refusal.
type commOperation func() *sbi.ProblemDetails

// route returns nil for a request that cannot be about location.
func (c *commCall) route(path string) commOperation {
	transfer, transferPath := c.transferNonUE, "/transfer"
	rest, found := strings.CutPrefix(path, sbi.NamfCommunicationRoot+"/non-ue-n2-messages")
	if context, ofUE := strings.CutPrefix(path, sbi.NamfCommunicationRoot+"/ue-contexts/"); ofUE {
		escaped, resource, _ := strings.Cut(context, "/")
		c.ue, _ = url.PathUnescape(escaped)
		rest, found = strings.CutPrefix(resource, "n1-n2-messages")
		found, transfer, transferPath = found && c.ue != "", c.transfer, ""
	}
	switch post := c.r.Method == http.MethodPost; {
	case !found:
	case post && rest == transferPath:
		return transfer
	case post && rest == "/subscriptions":
		return c.subscribe
	case c.r.Method == http.MethodDelete && strings.HasPrefix(rest, "/subscriptions/"+subscriptionPrefix):
		c.subscription = strings.TrimPrefix(rest, "/subscriptions/")
		return c.unsubscribe
	}
	return nil
}

// peek reads the start of the body, and reports whether it is about location. It
// leaves c.r with the whole body still to be read.
func (c *commCall) peek() bool {
	if c.r.Body == nil {
		return false
	}
	control := http.NewResponseController(c.w) // a wrapped ResponseWriter may have no deadlines
	_ = control.SetReadDeadline(time.Now().Add(transferTimeout))
	start, readErr := io.ReadAll(io.LimitReader(c.r.Body, int64(c.limits.MessageOctets)+1))
	_ = control.SetReadDeadline(time.Time{})
	rest := c.r.Body
	c.r = new(*c.r)
	c.r.Body = replayed{io.MultiReader(bytes.NewReader(start), rest), rest}

	var err error
	c.body, err = sbi.ReadRelated(c.r.Header.Get("Content-Type"), start)
	if c.message = sbi.PeekCommRequest(c.body.JSON); !c.message.AboutLocation() {
		return false
	}
	if err == nil {
		err = sbi.Decode(c.body.JSON, &c.message)
	}
	switch {
	case len(start) > c.limits.MessageOctets:
		c.fault = problem(http.StatusRequestEntityTooLarge, "", "the body is too long")
	case readErr != nil:
		c.fault = problem(http.StatusBadRequest, sbi.CauseInvalidFormat, "the body did not arrive whole")
	case err != nil:
		c.fault = new(sbi.BadRequest(err))
	}
	return true
}

type replayed struct {
	io.Reader
	io.Closer
}

func (c *commCall) serve(operation commOperation) {
	refusal := c.authorizeLMF()
	if refusal != nil {
		c.engine.Count("unauthorized-origin", "")
	} else if refusal = c.fault; refusal == nil {
		refusal = operation()
	}
	if refusal == nil {
		return
	}
	if refusal.Status == http.StatusBadRequest || refusal.Status == http.StatusRequestEntityTooLarge {
		c.engine.Fault("malformed-namf", "").Str("lmf", c.sender).Str("error", refusal.Detail).Msg("a Namf_Communication request is malformed")
	}
	_ = writeProblem(c.w, refusal) // the LMF has gone
}

func (c *commCall) authorizeLMF() *sbi.ProblemDetails {
	authorize, claimed := c.config.AuthorizeLMF, c.message.Sender()
	if authorize == nil {
		c.engine.Noisy.Warn().Msg("a request is refused, as Config.AuthorizeLMF is not set")
		return problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF serves no LMF")
	}
	id, refusal := c.identify(c.w, c.r, sbi.NamfCommunicationRoot, func(r *http.Request) (string, error) { return authorize(r, claimed) })
	if refusal == nil && !sbi.IsInstanceID(id) {
		return problem(http.StatusForbidden, sbi.CauseUnspecified, "the requester is not an LMF of this AMF")
	}
	c.sender = strings.ToLower(id)
	return refusal
}

func (c *commCall) answer(status int, answer sbi.CommAnswer) *sbi.ProblemDetails {
	_ = write(c.w, status, sbi.ContentJSON, &answer) // the LMF has gone
	return nil
}
