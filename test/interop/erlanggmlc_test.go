package interop_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

// compileGMLC builds testdata/gmlc.erl and its dictionary, and returns their folder.
func compileGMLC(t *testing.T) string {
	diameterc, erlc, dir := outside.Tool(t, "diameterc"), outside.Tool(t, "erlc"), t.TempDir()
	for _, command := range [][]string{
		{diameterc, "-o", dir, "testdata/slg.dia"},
		{erlc, "-o", dir, filepath.Join(dir, "slg.erl"), "testdata/gmlc.erl"},
	} {
		if output, err := exec.CommandContext(bounded(t), command[0], command[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%s (on Debian it needs erlang-dev): %v\n%s", command[0], err, output)
		}
	}
	return dir
}

// erlangGMLC is a running testdata/gmlc.erl.
type erlangGMLC struct {
	input io.Writer
	// lines holds what it has printed, by kind.
	lines map[string]chan []string
}

func startErlang(t *testing.T, dir string, arguments ...string) *erlangGMLC {
	ctx, cancel := context.WithTimeout(context.Background(), 4*patience)
	flags := []string{"+S", "1", "+sbwt", "none", "-noshell", "-pa", dir, "-run", "gmlc", "main"}
	command := exec.CommandContext(ctx, outside.Tool(t, "erl"), append(flags, arguments...)...)
	command.Dir, command.Stderr = dir, t.Output()
	input, output := must(command.StdinPipe()), must(command.StdoutPipe())
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	g := &erlangGMLC{input: input, lines: map[string]chan []string{}}
	for _, kind := range []string{"listening", "up", "down", "answer", "report"} {
		g.lines[kind] = make(chan []string, 64)
	}
	read := make(chan struct{})
	go func() {
		defer close(read)
		for lines := bufio.NewScanner(output); lines.Scan(); {
			fields := strings.Split(lines.Text(), "\t")
			select {
			case g.lines[fields[0]] <- fields[1:]:
			default: // such as diameter's own log of a message that it discarded
				t.Errorf("Erlang says: %s", lines.Text())
			}
		}
	}()
	t.Cleanup(func() {
		defer cancel()
		_ = input.Close()
		<-read
		if err := command.Wait(); err != nil {
			t.Errorf("erl: %v", err)
		}
	})
	return g
}

func (g *erlangGMLC) next(t *testing.T, kind string) []string {
	t.Helper()
	select {
	case fields := <-g.lines[kind]:
		return fields
	case <-time.After(patience):
		t.Fatalf("Erlang printed no %q", kind)
		return nil
	}
}

// send sends a request for the current location of lab subscriber n, by an emergency client. Each of avps
// is an Erlang association that adds to it or replaces a part.
func (g *erlangGMLC) send(t *testing.T, n int, avps ...string) {
	t.Helper()
	base := fmt.Sprintf(`'User-Name' => ["00101%010d"], 'SLg-Location-Type' => 0, 'LCS-Client-Type' => 0,
		'LCS-EPS-Client-Name' => #{'LCS-Name-String' => ["Fleet Tracker"], 'LCS-Format-Indicator' => [0]}`, n)
	if _, err := fmt.Fprintf(g.input, "#{%s}.\n", strings.Join(append([]string{base}, avps...), ", ")); err != nil {
		t.Fatal(err)
	}
}

// want checks that Erlang's next line of a kind has these fields and no others, and so no error.
func (g *erlangGMLC) want(t *testing.T, kind string, fields ...[]string) {
	t.Helper()
	if found := differences(g.next(t, kind), slices.Concat(fields...)); len(found) > 0 {
		t.Errorf("the %s, as Erlang decoded it (+) and as meant (-):\n%s", kind, strings.Join(found, "\n"))
	}
}

// differences ignores order. A wanted field that ends in "*" takes any value.
func differences(got, want []string) (found []string) {
	for _, field := range want {
		prefix, open := strings.CutSuffix(field, "*")
		i := slices.IndexFunc(got, func(f string) bool { return f == field || open && strings.HasPrefix(f, prefix) })
		if i < 0 {
			found = append(found, "-"+field)
			continue
		}
		got = slices.Concat(got[:i], got[i+1:])
	}
	for _, field := range got {
		found = append(found, "+"+field)
	}
	return found
}
