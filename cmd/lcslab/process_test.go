//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// spawn runs lcslab as a process of its own. The helpers of mmeProcess suit any command.
func spawn(t *testing.T, args ...string) *mmeProcess {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	t.Cleanup(cancel)
	p := &mmeProcess{T: t, ctx: ctx, cmd: exec.CommandContext(ctx, os.Args[0], args...)}
	p.cmd.Env = append(os.Environ(), asTool+"=1")
	stdout, err := p.cmd.StdoutPipe()
	p.check(err)
	p.stdin, err = p.cmd.StdinPipe()
	p.check(err)
	stderr, err := p.cmd.StderrPipe()
	p.check(err)
	p.check(p.cmd.Start())
	t.Cleanup(func() { _, _ = p.cmd.Process.Kill(), p.cmd.Wait() })
	p.out, p.log = bufio.NewScanner(stdout), bufio.NewScanner(stderr)
	return p
}

// url waits for a server to be ready, and returns where it listens.
func (m *mmeProcess) url() string {
	m.Helper()
	m.printed("ready")
	_, url, _ := strings.Cut(m.logged("listening for"), "url=")
	if !strings.HasPrefix(url, "tcp://127.0.0.1:") {
		m.Fatalf("it listens on %q, want loopback", url)
	}
	return url
}

// ends checks the exit status, and that the rest of the output holds each of wanted.
func (m *mmeProcess) ends(status int, wanted ...string) {
	m.Helper()
	var output string
	for _, stream := range []*bufio.Scanner{m.out, m.log} {
		for stream.Scan() {
			output += stream.Text() + "\n"
		}
	}
	_ = m.cmd.Wait() // The status is checked below.
	if got := m.cmd.ProcessState.ExitCode(); got != status {
		m.Errorf("%v exits with %d, want %d:\n%s", m.cmd.Args[1:], got, status, output)
	}
	for _, want := range wanted {
		if !strings.Contains(output, want) {
			m.Errorf("%v: want %q in\n%s", m.cmd.Args[1:], want, output)
		}
	}
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestESMLCAndMMEAndLocateTogether(t *testing.T) {
	t.Parallel()
	table := writeFile(t, "cells.csv", "\ufeffMCC;MNC;Cell;Lat;Lon\r\n1;1;105217;-33,8568;151,2153\r\n1;1;105218;1;1\r\n")
	esmlc := spawn(t, "esmlc", "--listen", "tcp://:0", "--cells", table, "--cell", "001-01/0x19B02=59.3293,-18.0686")
	mme := spawn(t, "mme", "--slg-listen", "tcp://:0", "--esmlc", esmlc.url())
	url := mme.url()

	// The simulated UE is in Paris, so its own fix is distrusted.
	spawn(t, "locate", url, "--imsi", "001010000000001", "--accuracy", "1000").
		ends(0, "from mme.lab.example", "position  33.853", "° S, 151.215", "shape     arc -33.8567", "accuracy  fulfilled", "cell      001-01/0x0019B01")
	spawn(t, "locate", url, "--msisdn", "+1 202 555-0102", "--geojson").ends(0, `"Point","coordinates":[-18.06`, `,59.32`, `"Polygon"`)
	spawn(t, "locate", url, "--imei", "35209900000009").ends(1, "refused by mme.lab.example: 4225")
	spawn(t, "locate", url, "--imsi", "001010000000004", "--privacy", "verify-allow-on-silence").ends(1, "4224")
	spawn(t, "locate", url, "--imsi", "001010000000001", "--origin-host", "stranger.example").ends(1, "cannot connect", "3010")
	spawn(t, "load", url, "--count", "20", "--imsi", "001010000000006", "--subscribers", "2").
		ends(1, "10 succeeded, 10 failed", "error      10 x 4223")

	esmlc.check(esmlc.cmd.Process.Signal(syscall.SIGTERM))
	esmlc.ends(0, "not in the table cell=310-410/0x1234567")

	load := spawn(t, "load", url, "--rate", "20", "--duration", "20s")
	load.logged("requests")
	mme.check(mme.cmd.Process.Signal(os.Interrupt))
	load.ends(1, "latency ", "the connection to the MME was lost")
}

func TestESMLCDefaultsAndDelay(t *testing.T) {
	t.Parallel()
	through := func(flags ...string) string {
		esmlc := spawn(t, append([]string{"esmlc", "--listen", "tcp://:0"}, flags...)...)
		return spawn(t, "mme", "--slg-listen", "tcp://:0", "--esmlc", esmlc.url()).url()
	}
	spawn(t, "locate", "--imsi=001010000000009", "--velocity", "--accuracy=50", through()).ends(0, "37.815", "accuracy  fulfilled", "5 km/h")
	spawn(t, "locate", "--imsi=001010000000009", through("--cell=001-01/1=0,0", "--default-position=-10.5005,20")).ends(0, "10.500")
	spawn(t, "locate", "--imsi=001010000000001", "--timeout=300ms", through("--delay=1h")).ends(1, "no answer within 300ms")
}

func TestLoadOnItsOwnModule(t *testing.T) {
	t.Parallel()
	spawn(t, "load", "--count=300", "--subscribers=100").ends(0, "300 succeeded, 0 failed", "p99.9")
	load := spawn(t, "load", "--rate=50", "--duration=1h", "--subscribers=100")
	load.logged("requests, 0 failed")
	load.check(load.cmd.Process.Signal(os.Interrupt))
	load.ends(0, "succeeded, 0 failed\nrate ")
}

func TestMMEMetrics(t *testing.T) {
	m := startMME(t, "--metrics", "0")
	m.locate(requestFor(1, location.PrivacyAllowed), location.Success)
	_, port, found := strings.Cut(strings.Join(m.preamble, "\n"), "serving metrics url=http://127.0.0.1:")
	if !found {
		t.Fatalf("metrics are not on loopback: %q", m.preamble)
	}
	port, _, _ = strings.Cut(port, "/")
	response, err := http.Get("http://127.0.0.1:" + port + "/metrics")
	m.check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	m.check(err)
	if want := `mmelcs_link_up{interface="slg",peer="gmlc.lab.example"} 1`; !strings.Contains(string(body), want) {
		t.Errorf("want %s in\n%s", want, body)
	}
	spawn(t, "mme", "--slg-listen=tcp://:0", "--metrics=:"+port).ends(1, "--metrics", "in use")
}

func TestMMEConfig(t *testing.T) {
	t.Parallel()
	path := writeFile(t, "mme.yaml", `origin_host: mme7.site.example
origin_realm: site.example
listen: ["tcp://:0"]
state_dir: state
timers: {paging: 1h, notification: 100ms}
`)
	url := spawn(t, "mme", "--paging-timeout=100ms", "--config", path).url()
	spawn(t, "locate", url, "--timeout=5s", "--imsi=001010000000003").ends(1, "mme7.site.example: 4221")
	spawn(t, "locate", url, "--timeout=5s", "--imsi=001010000000005", "--privacy=verify-refuse-on-silence").ends(1, "4224")

	// The first process holds the file's folder.
	spawn(t, "mme", "--config", path).ends(1, "--state")
	spawn(t, "mme", "--config", path, "--state", t.TempDir()).url()
	spawn(t, "mme", "--config", writeFile(t, "bad.yaml", "listen: [\"tcp://:0\"]\norigin_hots: a\n")).ends(1, "origin_hots", "2")
}
