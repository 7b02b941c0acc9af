//go:build unix

package main

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}

func TestCheckListsEveryKeyOfTheExample(t *testing.T) {
	const example = "../../mmelcs.example.yaml"
	stdout, stderr, status := lcslab(t, "", "check", example)
	if status != 0 {
		t.Fatal(stderr)
	}
	listed := "\n" + regexp.MustCompile(`\[\d+\]`).ReplaceAllString(stdout, "")
	text, err := os.ReadFile(example)
	var document yaml.Node
	if err != nil || yaml.Unmarshal(text, &document) != nil {
		t.Fatal("cannot read the example", err)
	}
	var walk func(path string, node *yaml.Node)
	walk = func(path string, node *yaml.Node) {
		if strings.Contains(listed, "\n"+strings.TrimPrefix(path, ".")+": ") {
			return
		}
		if len(node.Content) == 0 {
			t.Errorf("check does not list %s", path)
		}
		for i, inner := range node.Content {
			if node.Kind != yaml.MappingNode {
				walk(path, inner)
			} else if i%2 == 0 {
				walk(path+"."+inner.Value, node.Content[i+1])
			}
		}
	}
	walk("", &document)
}

func TestCheckShowsDefaultsAndTouchesNothing(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	path := writeFile(t, "mme.yaml", "origin_host: m.example\norigin_realm: example\nlisten: tcp://"+taken.Addr().String()+
		"\ngmlcs: [{host: g.example, shapes: [circle]}]\nstate_dir: state\ntimers: {paging: 1m}\ncells: "+writeFile(t, "cells.csv", labCells))
	stdout, stderr, status := lcslab(t, "", "check", path)
	if status != 0 || stderr != "" {
		t.Errorf("exit %d: %s", status, stderr)
	}
	wantAll(t, stdout, "gmlcs[0].realm: example\n", "gmlcs[0].client_types: emergency\n", "gmlcs[0].shapes: circle\n", "cells: 2 in",
		"emergency.report_within: 2s\n", "horizontal_metres: 45.6\n", "timers.paging: 1m0s\n", "timers.notification: 20s\n", "limits.requests_per_ue: 32\n")
	if _, err := os.Stat(filepath.Join(filepath.Dir(path), "state")); !os.IsNotExist(err) {
		t.Errorf("the state folder: %v", err)
	}
}

func TestCheckWarnsAndRefuses(t *testing.T) {
	const named = "origin_host: m.example\norigin_realm: example\n"
	for _, c := range []struct {
		file, want string
		status     int
	}{
		{"", "warning: there is no GMLC", 0},
		{"", "warning: with neither esmlcs nor cells", 0},
		{"", "warning: without state_dir", 0},
		{"state_dir: mme.yaml", "is not a folder", 0},
		{"esmlcs: [{urls: 'tcp://127.0.0.1:1'}]", "for 45s or more", 0},
		{"cells: " + writeFile(t, "cells.csv", labCells+"001,01,3,north,2\n"), "cell table was not understood", 0},
		{named + "listen: 'tcp://:3868'\ngmlcs: [{host: g}]", "anyone who reaches tcp://:3868", 0},
		{named + "listen: 'tcp://127.0.0.1'\ngmlcs: [{host: g, client_types: lawful-intercept}]", "g may make lawful-intercept", 0},
		{"timers: {pageing: 1s}", `did you mean "paging"`, 1},
		{"cells: missing.csv", "no such file", 1},
		{named + "gmlcs: [{host: g}]", "cannot be reached", 1},
		{named + "listen: 'tls://127.0.0.1:5868'\ngmlcs: [{host: g}]", "needs tls.certificate", 1},
		{named + "listen: ['tcp://127.0.0.1:1', 'tcp://127.0.0.1:1']\ngmlcs: [{host: g}]", "in use", 1},
	} {
		if _, stderr, status := lcslab(t, "", "check", writeFile(t, "mme.yaml", c.file)); status != c.status || !strings.Contains(stderr, c.want) {
			t.Errorf("%q: exit %d with %q, want %d with %q", c.file, status, stderr, c.status, c.want)
		}
	}
}

func TestCheckListsHTTPClientsWithoutTheirTokens(t *testing.T) {
	const secret = "a-token-that-must-not-be-shown"
	stdout, stderr, status := lcslab(t, "", "check", writeFile(t, "mme.yaml", "http:\n  listen: 127.0.0.1:9091\n  clients:\n"+
		"  - {name: Taxi, scopes: 'location-retrieval:read', expires: 2001-01-01T00:00:00Z, token_file: '"+writeFile(t, "token", secret)+"'}"))
	if status != 0 || strings.Contains(stdout+stderr, secret) {
		t.Errorf("exit %d: %s%s", status, stdout, stderr)
	}
	wantAll(t, stdout+stderr, "http.wait: 2m0s\n", "http.clients[0].privacy: verify-refuse-on-silence\n", "http.clients[0].per_minute: 600\n",
		`warning: the token of "Taxi" is not valid after 2001-01-01`)
}

func TestScriptShowsTheDifference(t *testing.T) {
	const script = "\ufeffscript refusal\r\nrequest 1 privacy=not-allowed\r\n> answer 1 "
	right, wrong := writeFile(t, "right.txt", script+"denied\r\n"), writeFile(t, "wrong.txt", script+"success\r\n")
	if stdout, stderr, status := lcslab(t, "", "script", right); status != 0 || stdout != "ok   refusal\n" {
		t.Errorf("exit %d: %s%s", status, stdout, stderr)
	}
	spawn(t, "script", wrong, right).ends(1, "FAIL refusal\n", "wrong.txt:2", "answer 1 success", "answer 1 denied", "ok   refusal", "1 of 2 scripts failed")
	spawn(t, "script", writeFile(t, "empty.txt", "# nothing\n")).ends(1, "there is no script")
}

func TestVersion(t *testing.T) {
	if stdout, _, status := lcslab(t, "", "--version"); status != 0 || !regexp.MustCompile(`^lcslab \S+ go.+ \w+/\w+\n$`).MatchString(stdout) {
		t.Errorf("exit %d: %q", status, stdout)
	}
}
