package apicheck

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

func compile(t *testing.T, source string) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p;"+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

func apiOf(t *testing.T, source string) map[string][]string {
	t.Helper()
	lines, err := List(compile(t, source))
	if err != nil {
		t.Fatal(err)
	}
	return map[string][]string{"a/p": lines}
}

// wantError takes an empty text to mean no error.
func wantError(t *testing.T, step string, err error, text string) {
	t.Helper()
	if (err == nil) != (text == "") || err != nil && !strings.Contains(err.Error(), text) {
		t.Errorf("%s: got %v, want %q", step, err, text)
	}
}

func TestEachKindOfChange(t *testing.T) {
	const (
		removed = "incompatible: removed: "
		changed = "incompatible: changed: "
		added   = "unrecorded addition (run with -update): "
		sealed  = "type I interface{ m() }; type T struct{};"
	)
	for name, c := range map[string]struct{ before, after, want string }{
		"parameter names":     {"func F(a func(b byte)) (c error)", "func F(x func(y uint8)) error", ""},
		"type parameter name": {"func F[A any](A) {}", "func F[B any](B) {}", ""},
		"unexported names":    {"type T struct{ a int }", "type T struct{ b bool }; func (T) m(); func f()", ""},

		"new function":        {"func F()", "func F(); func G(...int)", added + "G: func(...int)"},
		"new field":           {"type T struct{}", "type T struct{ A int }", added + "T.A: field int"},
		"new method":          {"type T int", "type T int; func (*T) M()", added + "T.M: pointer method"},
		"new interface":       {"func F()", "func F(); type I interface{ M() }", added + "I.M"},
		"sealed gains method": {"type I interface{ m() }", "type I interface{ m(); M() }", added + "I.M"},
		"becomes comparable":  {"type T struct{ a []int }", "type T struct{}", added + "T ==: comparable"},
		"function removed":    {"func F()", "", removed + "F: func()"},
		"variable removed":    {"var V error", "", removed + "V: var error"},
		"type removed":        {"type T int", "", removed + "T: type int"},
		"field removed":       {"type T struct{ A int }", "type T struct{}", removed + "T.A"},
		"method removed":      {"type T int; func (T) M()", "type T int", removed + "T.M"},
		"promoted field":      {"type T struct{ *u }; type u struct{ *u; A int }", "type T struct{}", removed + "T.A"},
		"promoted method":     {"type T struct{ u }; type u int; func (u) M()", "type T struct{}", removed + "T.M"},
		"leaves sealed":       {sealed + "func (T) m()", sealed, removed + "T is I"},
		"constant value":      {"const C = 1", "const C = 2", changed + "C: const untyped int = 1, now const untyped int = 2"},
		"constant type":       {"const C = 1", "const C int = 1", changed + "C"},
		"signature":           {"func F([]int)", "func F(...int)", changed + "F"},
		"result":              {"func F()", "func F() error", changed + "F"},
		"channel direction":   {"var V chan int", "var V <-chan int", changed + "V"},
		"field type":          {"type T struct{ A [2]int }", "type T struct{ A [3]int }", changed + "T.A"},
		"no longer embedded":  {"type U int; type T struct{ U }", "type U int; type T struct{ U U }", changed + "T.U"},
		"underlying type":     {"type T uint8", "type T uint16", changed + "T"},
		"alias":               {"type T = int", "type T int", changed + "T"},
		"receiver":            {"type T int; func (T) M()", "type T int; func (*T) M()", changed + "T.M"},
		"constraint":          {"type T[A any] []A", "type T[A comparable] []A", changed + "T parameters"},
		"becomes generic":     {"type T struct{}", "type T[A any] struct{}", "incompatible: type parameters added"},
		"becomes sealed":      {"type I interface{ M() }", "type I interface{ M(); m() }", changed + "I"},
		"open gains method":   {"type I interface{ M() }", "type I interface{ M(); N() }", "incompatible: method added to an interface that users implement: I.N"},
		"open embeds another": {"type I interface{ M() }", "type I interface{ M(); error }", "incompatible: method added"},
		"stops comparing":     {"type T struct{}", "type T struct{ a []int }", "incompatible: no longer comparable: T"},
		"generic struct":      {"type T[A any] struct{ V A }", "type T[A any] struct{ V A; f func() }", "incompatible: no longer comparable: T"},
	} {
		t.Run(name, func(t *testing.T) {
			dir, before, after := filepath.Join(t.TempDir(), "api"), apiOf(t, c.before), apiOf(t, c.after)
			wantError(t, "with no record", Check(dir, before, false), added)
			wantError(t, "recording", Check(dir, before, true), "")
			wantError(t, "checking", Check(dir, after, false), c.want)
			if strings.HasPrefix(c.want, "incompatible") {
				wantError(t, "updating", Check(dir, after, true), c.want)
				wantError(t, "the record after a refusal", Check(dir, before, false), "")
				wantError(t, "deleting", os.Remove(filepath.Join(dir, "a", "p.txt")), "")
			}
			wantError(t, "updating", Check(dir, after, true), "")
			wantError(t, "checking again", Check(dir, after, false), "")
		})
	}
}

func TestRemovedPackageIsIncompatible(t *testing.T) {
	dir := t.TempDir()
	wantError(t, "recording", Check(dir, apiOf(t, "func F()"), true), "")
	wantError(t, "updating", Check(dir, nil, true), "a/p: incompatible: the package is removed")
}

func TestTypeThatUsersCannotNameIsRefused(t *testing.T) {
	_, err := List(compile(t, "type t struct{ A int }; func F() []*t"))
	wantError(t, "listing", err, "shows p.t, which its users cannot name")
}

func TestLoadTakesOnlyPublicPackages(t *testing.T) {
	root := t.TempDir()
	wantError(t, "writing", os.CopyFS(root, fstest.MapFS{
		"go.mod":            {Data: []byte("module m.example\n")},
		"a/b/b.go":          {Data: []byte("package b; func F(n int) {}")},
		"a/internal/c/c.go": {Data: []byte("package c; func G() {}")},
		"tool/main.go":      {Data: []byte("package main; func H() {}; func main() {}")},
	}), "")
	api, err := Load(root)
	if want := map[string][]string{"a/b": {"F: func(int)"}}; err != nil || !reflect.DeepEqual(api, want) {
		t.Errorf("got %v, %v, want %v", api, err, want)
	}
}
