// Package browser tests the map page of lcslab in headless Chromium. It is a module of its
// own, so that no host downloads the browser's driver.
package browser

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"
)

// patience bounds each wait, on a machine that may be busy.
const patience = time.Minute

const (
	consenting = "001010000000001"
	refusing   = "001010000000004"
	withoutLPP = "001010000000006"
	oneSite    = "mcc,mnc,cell,latitude,longitude,azimuth,range\n1,1,105217,48.8584,2.2945,120,1500\n1,1,105233,48.8584,2.2945,240,1500\n"
)

var folder string

var lcslab = sync.OnceValues(func() (string, error) {
	path := filepath.Join(folder, "lcslab")
	build := exec.Command("go", "build", "-o", path, "./cmd/lcslab")
	build.Dir = "../.."
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return path, nil
})

func TestMain(m *testing.M) {
	var err error
	if folder, err = os.MkdirTemp("", "browser"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	m.Run()
}

// process is a running lcslab. It gathers stdout and stderr together.
type process struct {
	t     *testing.T
	cmd   *exec.Cmd
	stdin io.Writer

	mu     sync.Mutex
	output bytes.Buffer
}

func start(t *testing.T, token string, args ...string) *process {
	t.Helper()
	path, err := lcslab()
	check(t, err)
	p := &process{t: t, cmd: exec.Command(path, args...)}
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = append(os.Environ(), "LCSLAB_TOKEN="+token), p, p
	p.stdin, err = p.cmd.StdinPipe()
	check(t, err)
	check(t, p.cmd.Start())
	t.Cleanup(p.stop)
	return p
}

func startMME(t *testing.T, token string, args ...string) *process {
	t.Helper()
	cells := filepath.Join(t.TempDir(), "cells.csv")
	check(t, os.WriteFile(cells, []byte(oneSite), 0o600))
	p := start(t, token, append([]string{"mme", "--slg-listen", "tcp://127.0.0.1:0", "--cells", cells, "--http", "0"}, args...)...)
	p.printed("ready")
	return p
}

func (p *process) stop() { _, _ = p.cmd.Process.Kill(), p.cmd.Wait() }

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// printed waits for output that matches, and returns the match.
func (p *process) printed(pattern string) (match string) {
	p.t.Helper()
	if !eventually(func() bool { match = regexp.MustCompile(pattern).FindString(p.text()); return match != "" }) {
		p.t.Fatalf("lcslab did not print %s:\n%s", pattern, p.text())
	}
	return match
}

func (p *process) link() string { return p.printed(`http://127\S+`) }

func (p *process) slg() string { return p.printed(`tcp://127[0-9.:]+`) }

func (p *process) command(line string) {
	p.t.Helper()
	_, err := fmt.Fprintln(p.stdin, line)
	check(p.t, err)
}

func eventually(ready func() bool) bool {
	for deadline := time.Now().Add(patience); !ready(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
