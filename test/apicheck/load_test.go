// Package apicheck holds the exported API of the module to its record in api/.
//
//	go test ./test/apicheck           # fails on any difference
//	go test ./test/apicheck -update   # records additions, and nothing else
//
// To accept an incompatible change, delete the package's file and update.
package apicheck

import (
	"bytes"
	"fmt"
	"go/importer"
	"go/token"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Load returns the lines of each public package of the module in root, by the
// package's directory. Commands, internal packages and those under test are not public.
func Load(root string) (map[string][]string, error) {
	all, err := goList(root, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{"\t"}}{{.Module.Path}}{{end}}`, "./...")
	if err != nil {
		return nil, err
	}
	var public []string
	for path := range all {
		if !isInternal(path) {
			public = append(public, path)
		}
	}
	if len(public) == 0 {
		return nil, fmt.Errorf("%s has no public package", root)
	}
	exports, err := goList(root, append([]string{"-export", "-deps", "-f", `{{.ImportPath}}{{"\t"}}{{.Export}}`}, public...)...)
	if err != nil {
		return nil, err
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	api := map[string][]string{}
	for _, path := range public {
		pkg, err := compiled.Import(path)
		if err != nil {
			return nil, err
		}
		if api[strings.TrimPrefix(path, all[path]+"/")], err = List(pkg); err != nil {
			return nil, err
		}
	}
	return api, nil
}

func isInternal(path string) bool {
	return slices.Contains(strings.Split(path, "/"), "internal") || strings.HasPrefix(path, "github.com/mmelcs/mmelcs/test/")
}

// goList runs a listing of two columns, and returns the second by the first.
func goList(dir string, args ...string) (map[string]string, error) {
	var stderr bytes.Buffer
	command := exec.Command("go", append([]string{"list"}, args...)...)
	command.Dir, command.Stderr = dir, &stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w\n%s", err, &stderr)
	}
	columns := map[string]string{}
	for line := range strings.SplitSeq(string(out), "\n") {
		if first, second, ok := strings.Cut(line, "\t"); ok {
			columns[first] = second
		}
	}
	return columns, nil
}
