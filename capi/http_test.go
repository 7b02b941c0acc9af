//go:build linux && !race

package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/sls"
)

func (l library) testHTTP(t *testing.T) {
	const token = "the-token-of-the-taxi"
	file := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(file, []byte(token), 0o600))
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	gmlc, esmlc, example := newGMLC(t, "gmlc.lab.example"), newESMLC(t), l.compile(t, "../examples/c/mme.c")
	yaml := fmt.Sprintf(`
origin_host: mme.lab.example
origin_realm: lab.example
gmlcs: [{host: gmlc.lab.example, urls: [%q]}]
esmlcs: [{id: 1, urls: [%q]}]
http: {listen: %q, clients: {name: Taxi, token_file: %q, scopes: "location-retrieval:read", device_imsi: 001010000000001, per_minute: 1000000}}
`, gmlc.URL(), esmlc.URL(), free.Addr(), file)
	if p := start(t, example, yaml); p.command.Wait() == nil || !strings.Contains(p.log.String(), "address already in use") {
		t.Errorf("with its port taken, the host printed %s", &p.log)
	}
	check(t, free.Close())

	p := start(t, example, yaml)
	attachRadio(t, p)
	check(t, esmlc.WaitConnected(patience(t)))
	check(t, esmlc.Send(&sls.Reset{Cause: sls.CauseOAMIntervention})) // answered once the module's end is up
	_, err = esmlc.Next(patience(t))
	check(t, err)
	awaitAnswer(t, free.Addr(), token, `"areaType":"CIRCLE"`)

	check(t, os.WriteFile(file, []byte(token+"-2"), 0o600))
	check(t, p.command.Process.Signal(syscall.SIGHUP))
	awaitAnswer(t, free.Addr(), token+"-2", `"areaType":"CIRCLE"`)
	awaitAnswer(t, free.Addr(), token, "UNAUTHENTICATED")
	check(t, p.command.Process.Signal(syscall.SIGTERM))
	p.wait(t)
}

// awaitAnswer asks again while the host may not yet have read of an attach or a signal.
func awaitAnswer(t *testing.T, address net.Addr, token, want string) {
	for ctx, text := patience(t), ""; !strings.Contains(text, want); {
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+address.String()+camara.RetrievePath, strings.NewReader("{}"))
		check(t, err)
		request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
		answer, err := http.DefaultClient.Do(request)
		check(t, err)
		body, err := io.ReadAll(answer.Body)
		check(t, err)
		check(t, answer.Body.Close())
		text = string(body)
	}
}
