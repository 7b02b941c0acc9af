package camara

import (
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// Handler serves [RetrievePath] and [VerifyPath]. It logs nothing and keeps no position.
type Handler struct {
	locator Locator
	config  atomic.Pointer[Config]
	quotas  quotas
}

// New returns a handler that asks locator. It starts nothing, so there is nothing to close.
func New(locator Locator, config Config) *Handler {
	h := &Handler{locator: locator}
	h.Reconfigure(config)
	return h
}

// Reconfigure applies config to later requests. What each client has used stays counted.
func (h *Handler) Reconfigure(config Config) {
	config.Coverage = slices.Clone(config.Coverage)
	h.config.Store(&config)
}

// call is one request of a known client.
type call struct {
	*Config
	locator Locator
	client  Client
	request *http.Request
	body    []byte
}

// ServeHTTP implements http.Handler.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// A writer that has no deadlines leaves them to the host's server.
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(transferTime))
	_ = control.SetWriteDeadline(time.Time{})

	answer, refusal := h.serve(w, r)

	_ = control.SetWriteDeadline(time.Now().Add(transferTime))
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if refusal != nil {
		w.WriteHeader(refusal.Status)
		_ = json.NewEncoder(w).Encode(refusal) // it fails only if the client has gone
		return
	}
	_ = json.NewEncoder(w).Encode(answer)
}

func (h *Handler) serve(w http.ResponseWriter, r *http.Request) (*answer, *problem) {
	correlators := r.Header.Values("X-Correlator")
	correlated := len(correlators) == 1 && isCorrelator(correlators[0])
	if correlated {
		w.Header().Set("X-Correlator", correlators[0])
	}
	scope, operation := ScopeRetrieve, (*call).retrieve
	if r.URL.Path == VerifyPath {
		scope, operation = ScopeVerify, (*call).verify
	} else if r.URL.Path != RetrievePath {
		return nil, &problem{http.StatusNotFound, "NOT_FOUND", "The paths are " + RetrievePath + " and " + VerifyPath + "."}
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return nil, &problem{http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED", "Use POST."}
	}
	c, known := &call{Config: h.config.Load(), locator: h.locator, request: r}, false
	if c.Authorize != nil {
		c.client, known = c.Authorize(r)
	}
	switch {
	case !known:
		w.Header().Set("WWW-Authenticate", "Bearer")
		w.Header().Set("Connection", "close") // a stranger keeps no connection
		return nil, &problem{http.StatusUnauthorized, "UNAUTHENTICATED", "The access token is missing, unknown or expired."}
	case !slices.Contains(c.client.Scopes, scope):
		return nil, denied("The access token lacks the scope " + string(scope) + ".")
	case len(correlators) > 0 && !correlated:
		return nil, invalid("x-correlator must be one value of up to 256 letters, digits and these signs: %s", correlatorSigns)
	}
	release, seconds, refusal := h.quotas.admit(&c.client, c.Concurrent)
	if refusal != nil {
		w.Header().Set("Retry-After", strconv.Itoa(seconds))
		return nil, refusal
	}
	defer release()
	if c.body, refusal = readBody(w, r); refusal != nil {
		return nil, refusal
	}
	return operation(c)
}

const correlatorSigns = "-_:;./<>{}"

func isCorrelator(text string) bool {
	return len(text) <= 256 && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune(correlatorSigns, r)
	})
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, *problem) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyOctets))
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return nil, invalid("The body is longer than %d octets.", maxBodyOctets)
	} else if err != nil {
		return nil, invalid("The body did not arrive whole within %s.", transferTime)
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Time{})
	if len(body) == 0 {
		return nil, invalid("The body is missing.")
	}
	// No page of another site can send this type unasked, should the host authorize by cookie.
	if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); media != "application/json" {
		return nil, &problem{http.StatusUnsupportedMediaType, "UNSUPPORTED_MEDIA_TYPE", "The Content-Type must be application/json."}
	}
	return body, nil
}
