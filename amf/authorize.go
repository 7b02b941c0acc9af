package amf

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// ErrInsufficientScope is the error of Config.Authorize or Config.AuthorizeLMF for a
// sound token that is not for this service. It is answered with 403.
var ErrInsufficientScope = errors.New("amf: the token's scope does not cover the service")

// identify asks one of the host's functions who sent a request to the API at root.
func (m *Module) identify(w http.ResponseWriter, r *http.Request, root string, ask func(*http.Request) (string, error)) (string, *sbi.ProblemDetails) {
	type verdict struct {
		name string
		err  error
	}
	head := r.Clone(r.Context()) // an overdue hook outlives the request
	head.Body = http.NoBody
	given := hostcall.Consult(r.Context(), m.hooks.authorize, nil, func(ctx context.Context) *verdict {
		name, err := ask(head.WithContext(ctx))
		return &verdict{name, err}
	})
	switch {
	case given == nil:
		return "", problem(http.StatusServiceUnavailable, "", "the request could not be authorized now")
	case given.err != nil:
		return "", challenge(w, r, root, given.err)
	}
	return given.name, nil
}

// challenge follows TS 29.500 6.7.3 and RFC 6750 3.1: the realm is the API's URI, and
// there is no error code unless a token came. The host's error may hold a secret.
func challenge(w http.ResponseWriter, r *http.Request, root string, err error) *sbi.ProblemDetails {
	text := "Bearer realm=" + strconv.QuoteToASCII(apiURI(r, root))
	refusal := problem(http.StatusUnauthorized, "", "the requester is not authenticated")
	switch scheme, _, _ := strings.Cut(r.Header.Get("Authorization"), " "); {
	case errors.Is(err, ErrInsufficientScope):
		service, _, _ := strings.Cut(root[1:], "/")
		text += `, error="insufficient_scope", scope="` + service + `"`
		refusal = problem(http.StatusForbidden, "", "the token's scope does not cover "+service)
	case strings.EqualFold(scheme, "Bearer"):
		text += `, error="invalid_token"`
	}
	w.Header().Set("WWW-Authenticate", text)
	return refusal
}

// apiURI puts the API root that a request used before path.
func apiURI(r *http.Request, path string) string {
	uri := url.URL{Scheme: "http", Host: r.Host, Path: path}
	if r.TLS != nil {
		uri.Scheme = "https"
	}
	if whole, err := url.ParseRequestURI(r.RequestURI); err == nil { // which http.StripPrefix leaves alone
		uri.Path = strings.TrimSuffix(whole.Path, r.URL.Path) + path
	}
	return uri.String()
}
