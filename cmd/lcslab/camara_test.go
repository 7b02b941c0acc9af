//go:build unix

package main

import (
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/mmelcs/mmelcs/camara"
)

func TestMMEServesTheFilesHTTPClientsAndReloadsTheirTokens(t *testing.T) {
	const first, second = "the-first-token-of-two", "the-second-token-of-two"
	file := writeFile(t, "token", first)
	settings := "http: {listen: '127.0.0.1:0', clients: {name: Taxi, scopes: 'location-retrieval:read', token_file: " + strconv.Quote(file) + "}}\n"
	path := writeFile(t, "mme.yaml", "")
	m := startMME(t, "--config", path)
	reload := func(token, more, logs string) string {
		m.check(os.WriteFile(file, []byte(token), 0o600))
		m.check(os.WriteFile(path, []byte(settings+more), 0o600))
		m.check(m.cmd.Process.Signal(syscall.SIGHUP))
		return m.logged(logs)
	}
	const listening = "listening for the CAMARA APIs"
	address := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(reload(first, "", listening))
	ask := func(token string, want int) {
		t.Helper()
		request, err := http.NewRequestWithContext(m.ctx, http.MethodPost, "http://"+address+camara.RetrievePath, strings.NewReader(`{"device":{"phoneNumber":"+12025550101"}}`))
		m.check(err)
		request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
		answer, err := http.DefaultClient.Do(request)
		m.check(err)
		if m.check(answer.Body.Close()); answer.StatusCode != want {
			t.Errorf("%s got %d, want %d", token, answer.StatusCode, want)
		}
	}
	ask(first, http.StatusOK)
	reload(second, "state_dir: elsewhere", "state_dir cannot change")
	ask(first, http.StatusOK)
	ask(second, http.StatusUnauthorized)
	reload(second, "", listening)
	ask(first, http.StatusUnauthorized)
	ask(second, http.StatusOK)
}
