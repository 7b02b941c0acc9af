package amf

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// FuzzHead reads its text as each part of an HTTP head that a peer controls: the path
// of a request, a media type, and the Location of a redirect. It sends nothing.
func FuzzHead(f *testing.F) {
	for _, text := range []string{
		sbi.NamfLocationRoot + "/imsi-001010000000001" + sbi.ProvidePosInfoPath, sbi.NamfLocationRoot + "/a%2Fb/cancel-pos-info",
		`Application/JSON; charset="utf-8"`, "https://SECOND.example:443" + sbi.DetermineLocationPath,
		"//user@first.example/a", "http://first.example:443/", "../b?c#d", "https://[::1]:8443",
	} {
		f.Add(text)
	}
	lmfs := []LMF{
		{ID: "0b3e6c52-7d1a-4f08-9c64-5a2e8d17f3b9", URL: "https://first.example"},
		{ID: "4947a69a-f61b-4bc1-b9da-47c9c5d14b64", URL: "https://second.example"},
	}
	m := new(Module)
	m.live.Store(&inForce{Config: Config{LMFs: lmfs}})
	asked := &http.Request{URL: &url.URL{Scheme: "https", Host: "first.example", Path: sbi.DetermineLocationPath}}
	f.Fuzz(func(t *testing.T, text string) {
		allocation.Bound(t, []byte(text), func() {
			header := http.Header{"Content-Type": {text}, "Location": {text}}
			_ = mediaType(header)
			if path, err := url.ParseRequestURI(text); err == nil {
				id, refusal := route(httptest.NewRecorder(), &http.Request{Method: http.MethodPost, URL: path})
				if refusal == nil && path.Path != sbi.NamfLocationRoot+"/"+id+sbi.ProvidePosInfoPath {
					t.Fatalf("%q is served for the UE %q", text, id)
				}
			}
			target, err := m.redirection(t.Context(), nfLMF, &http.Response{Header: header, Request: asked})
			if err != nil {
				return
			}
			to, err := url.Parse(target)
			if err != nil || to.Scheme != "https" || to.User != nil || !sameOrigin(target, lmfs[0].URL) && !sameOrigin(target, lmfs[1].URL) {
				t.Fatalf("%q leads to %q, %v", text, target, err)
			}
			if lmf := m.current().lmfAt(target, lmfs[1].ID, lmfs[0]); lmf.is(lmfs[1]) != sameOrigin(target, lmfs[1].URL) {
				t.Fatalf("%q is taken for %+v", target, lmf)
			}
		})
	})
}
