//go:build unix

package main

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/camara"
)

func TestMMEServesCAMARAAndTheMapWithoutIntercepts(t *testing.T) {
	t.Parallel()
	esmlc := spawn(t, "esmlc", "--listen", "tcp://:0")
	mme := spawn(t, "mme", "--slg-listen", "tcp://:0", "--esmlc", esmlc.url(), "--http", "0")
	url := mme.url()
	site, token, _ := strings.Cut(strings.TrimPrefix(mme.logged("The map is at"), "The map is at "), "/#token=")
	call := func(method, path, bearer, body string, status int, wanted ...string) string {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), method, site+path, strings.NewReader(body))
		mme.check(err)
		request.Header.Set("Authorization", "Bearer "+bearer)
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		mme.check(err)
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		mme.check(err)
		if response.StatusCode != status {
			t.Errorf("%s: got %d %s, want %d", path, response.StatusCode, text, status)
		}
		for _, want := range wanted {
			if !strings.Contains(string(text), want) {
				t.Errorf("%s: want %q in %s", path, want, text)
			}
		}
		return string(text)
	}

	const device = `{"device":{"phoneNumber":"+12025550101"}}`
	call("POST", camara.RetrievePath, "wrong", device, 401)
	call("POST", camara.RetrievePath, token, device, 200, `"latitude":48.86`)
	before := call("GET", "/map/state?chosen=1", token, "", 200, "lcslab (value-added)", "Location Notification", "Location Response", "Polygon")

	spawn(t, "locate", url, "--imsi", "001010000000001", "--client-type", "lawful-intercept").ends(0, "position")
	if after := call("GET", "/map/state?chosen=1", token, "", 200); after != before {
		t.Errorf("an intercept changed the map from\n%s to\n%s", before, after)
	}
}
