package amf

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// redirection returns where a redirect leads, if a token and an identity may go there.
func (m *Module) redirection(ctx context.Context, nfType string, response *http.Response) (string, error) {
	from := response.Request.URL
	to, err := response.Location()
	if err == nil {
		_, err = parseURL(to.String())
	}
	if err != nil {
		return "", errors.New("a redirect has no usable Location")
	}
	_, discovered := m.discoveredLMFAt(to.String())
	switch {
	case from.Scheme == "https" && to.Scheme != "https":
		return "", errors.New("a redirect leads from https to http")
	case origin(to) == origin(from) || m.current().hasOrigin(nfType, to.String()) || discovered && nfType == nfLMF:
	case m.config.AllowRedirect == nil ||
		!hostcall.Consult(ctx, m.hooks.redirect, false, func(context.Context) bool { return m.config.AllowRedirect(to.String()) }):
		return "", errors.New("a redirect leads to a host that is neither configured nor allowed")
	}
	return to.String(), nil
}

// targetInstance returns the NF instance that a redirect names, from a header such
// as "nfinst=<id>; nfservinst=xyz" (TS 29.500 5.2.3.2.13). It takes a bare id too,
// as the OpenAPI says only that the header is a string.
func targetInstance(header http.Header) string {
	first, _, _ := strings.Cut(header.Get("3gpp-Sbi-Target-Nf-Id"), ";")
	if name, id, named := strings.Cut(first, "="); named && strings.EqualFold(name, "nfinst") {
		first = id
	}
	return strings.TrimSpace(first)
}

// hasOrigin reports whether a peer of this type is configured at target's origin.
func (c *Config) hasOrigin(nfType, target string) bool {
	if nfType == nfLMF {
		return slices.ContainsFunc(c.LMFs, func(l LMF) bool { return sameOrigin(l.URL, target) })
	}
	return slices.ContainsFunc(c.GMLCs, func(g GMLC) bool { return g.hasOrigin(target) })
}

func (g *GMLC) hasOrigin(target string) bool {
	return slices.ContainsFunc(g.URLs, func(own string) bool { return sameOrigin(own, target) })
}

// gmlcAt names the GMLC that a redirect of asked's report leads to, so that one
// GMLC is not sent the token of another.
func (c *Config) gmlcAt(target string, asked *GMLC) string {
	if i := slices.IndexFunc(c.GMLCs, func(g GMLC) bool { return g.hasOrigin(target) }); i >= 0 && !asked.hasOrigin(target) {
		return c.GMLCs[i].Name
	}
	return asked.Name
}

// lmfAt returns the LMF that a redirect leads to: the one configured at that URL,
// or else the one that the redirect names, or else the same LMF at another URL.
// The name of an LMF that is configured elsewhere is not believed, or a peer could
// collect that LMF's token.
func (c *Config) lmfAt(target, nfID string, asked LMF) LMF {
	root := strings.TrimSuffix(target, sbi.DetermineLocationPath)
	if i := slices.IndexFunc(c.LMFs, func(l LMF) bool { return strings.TrimSuffix(l.URL, "/") == root }); i >= 0 {
		return c.LMFs[i]
	}
	named := LMF{ID: nfID, URL: root}
	if sbi.IsInstanceID(nfID) && !slices.ContainsFunc(c.LMFs, func(l LMF) bool { return l.is(named) && !sameOrigin(l.URL, root) }) {
		return named
	}
	asked.URL = root
	return asked
}

func sameOrigin(one, other string) bool {
	a, errA := url.Parse(one)
	b, errB := url.Parse(other)
	return errA == nil && errB == nil && origin(a) == origin(b)
}

func origin(u *url.URL) [3]string {
	port := "80"
	if u.Scheme == "https" {
		port = "443"
	}
	return [...]string{u.Scheme, strings.ToLower(u.Hostname()), cmp.Or(u.Port(), port)}
}
