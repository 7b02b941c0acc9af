package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/fsm/fsmtest"
)

const maxScriptFile = 8 << 20

var scriptCommand = command{
	name:      "script",
	arguments: "FILE...",
	summary:   "Run scripts against the procedures, and show the differences",
	details: `A script lists events and the effects that must follow each, with no sockets and no waiting.
docs/reference/testing.md has the language. Each script prints "ok" or "FAIL" with its name, and a
failure then shows where it differs. Any failure gives exit status 1.`,
	example: "lcslab script fsm/testdata/consent.txt",
	define:  func(*flag.FlagSet) action { return runScripts },
}

func runScripts(_ context.Context, std streams, paths []string) error {
	if len(paths) == 0 {
		return usagef("name a file of scripts")
	}
	var scripts []fsmtest.Script
	for _, path := range paths {
		more, err := readScripts(path)
		if err != nil {
			return err
		}
		scripts = append(scripts, more...)
	}
	out, failed := lab.NewLineWriter(std.out), 0
	for _, script := range scripts {
		err := script.Run(nil)
		if err == nil {
			fmt.Fprintln(out, "ok  ", script.Name)
			continue
		}
		failed++
		fmt.Fprintln(out, "FAIL", script.Name)
		for line := range strings.Lines(err.Error()) {
			fmt.Fprint(out, "     ", strings.ReplaceAll(line, "\t", "  "))
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d scripts failed", failed, len(scripts))
	}
	return nil
}

func readScripts(path string) ([]fsmtest.Script, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxScriptFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxScriptFile {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, maxScriptFile>>20)
	}
	return fsmtest.Parse(path, bytes.TrimPrefix(text, []byte("\ufeff")))
}
