//go:build linux && !race

// The library is built by another process, so the race detector would see none of it.

package main

import (
	"context"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

var strict = []string{"-Wall", "-Wextra", "-Werror"}

// library is the C library, installed in a folder of the test.
type library struct{ prefix, linkage string }

func TestLibrary(t *testing.T) {
	for _, tool := range []string{"gcc", "g++", "make", "pkg-config", "nm"} {
		outside.Tool(t, tool)
	}
	watchSources(t)
	for _, linkage := range []string{"shared", "static"} {
		t.Run(linkage, func(t *testing.T) {
			l := library{t.TempDir(), linkage}
			output(t, exec.Command("make", "install-"+linkage, "PREFIX="+l.prefix))
			t.Run("header", l.testHeader)
			t.Run("example", l.testExample)
			t.Run("example alone", l.testExampleAlone)
			t.Run("helpers", l.testHelpers)
			t.Run("http", l.testHTTP)
			t.Run("optional", l.testOptional)
			t.Run("events", l.testEvents)
			t.Run("locate", func(t *testing.T) { output(t, bounded(t, l.compile(t, "testdata/locate.c"), t.TempDir())) })
			t.Run("adapter", l.testAdapterCheck)
			t.Run("deferred", l.testDeferred)
			t.Run("status", l.testStatus)
			t.Run("threads", l.testThreads)
			t.Run("misuse", func(t *testing.T) { output(t, bounded(t, l.compile(t, "testdata/misuse.c"), t.TempDir())) })
			t.Run("loading", l.testLoading)
			if linkage == "shared" {
				t.Run("daemon", l.testDaemon)
			}
		})
	}
}

// watchSources makes go test's cache depend on the files that only make and gcc open.
func watchSources(t *testing.T) {
	for _, root := range []string{".", "../examples/c"} {
		check(t, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err == nil {
				_, err = os.Stat(path)
			}
			return err
		}))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sanitizerReport names the sanitizers, since nm prints a symbol of net/http that ends alike.
var sanitizerReport = regexp.MustCompile(`(Address|Leak|Memory|Thread|UndefinedBehavior)Sanitizer`)

func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	printed, err := command.CombinedOutput()
	if err != nil || sanitizerReport.Match(printed) {
		t.Fatalf("%v: %v\n%s", command.Args, err, printed)
	}
	return string(printed)
}

func patience(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func bounded(t *testing.T, program string, args ...string) *exec.Cmd {
	return exec.CommandContext(patience(t), program, args...)
}

func (l library) path(name string) string { return filepath.Join(l.prefix, name) }

func (l library) pkgConfig(t *testing.T, args ...string) []string {
	if l.linkage == "static" {
		args = append(args, "--static")
	}
	command := exec.Command("pkg-config", append(args, "mmelcs")...)
	command.Env = append(os.Environ(), "PKG_CONFIG_LIBDIR="+l.path("lib/pkgconfig"), "PKG_CONFIG_PATH=")
	return strings.Fields(output(t, command))
}

func (l library) link(t *testing.T, compiler string, args ...string) string {
	program := filepath.Join(t.TempDir(), "program")
	output(t, exec.Command(compiler, slices.Concat(strict, args, []string{"-o", program, "-Wl,-rpath," + l.path("lib")},
		l.pkgConfig(t, "--cflags", "--libs"))...))
	return program
}

func (l library) compile(t *testing.T, source string) string {
	return l.link(t, "gcc", "-std=c99", "-pedantic", "-g", "-pthread", "-fsanitize=address", source)
}

func (l library) testDaemon(t *testing.T) {
	program := filepath.Join(t.TempDir(), "daemon")
	output(t, exec.Command("gcc", slices.Concat(strict, l.pkgConfig(t, "--cflags"), []string{"testdata/daemon.c", "-ldl", "-o", program})...))
	output(t, bounded(t, program, l.path("lib/libmmelcs.so.1")))
}

// testLoading uses no sanitizer, which has threads, handlers and limits of its own.
func (l library) testLoading(t *testing.T) {
	output(t, bounded(t, l.link(t, "gcc", "-pthread", "testdata/loading.c")))
	if l.linkage == "shared" {
		program := filepath.Join(t.TempDir(), "loading")
		output(t, exec.Command("gcc", slices.Concat(strict, l.pkgConfig(t, "--cflags"),
			[]string{"-pthread", `-DLIBRARY="` + l.path("lib/libmmelcs.so.1") + `"`, "testdata/loading.c", "-ldl", "-o", program})...))
		output(t, bounded(t, program))
	}
}

func (l library) testHeader(t *testing.T) {
	if generated, _ := filepath.Glob(l.path("lib/*.h")); len(generated) > 0 {
		t.Errorf("go build wrote %v, which could be taken for mmelcs.h", generated)
	}
	// A field that was added in place of padding would read an older host's garbage.
	output(t, exec.Command("gcc", slices.Concat(strict, []string{"-std=c99", "-pedantic", "-Wpadded", "-fsyntax-only", "mmelcs.h"})...))
	output(t, bounded(t, l.link(t, "g++", "-std=c++11", "-pedantic", "testdata/layout.cc")))

	header, err := os.ReadFile("mmelcs.h")
	check(t, err)
	declared := matches(`(?m)^\w+ (mmelcs_\w+)\(`, string(header))
	var exported []string
	if l.linkage == "shared" {
		exported = matches(`(?m)^\w+ \w (\S+)$`, output(t, exec.Command("nm", "-D", "--defined-only", l.path("lib/libmmelcs.so"))))
	} else {
		exported = matches(`(?m)^\w+ T (mmelcs_\w+)$`, output(t, exec.Command("nm", "-g", "--defined-only", l.path("lib/libmmelcs.a"))))
	}
	if len(declared) == 0 || !slices.Equal(declared, exported) {
		t.Errorf("the header declares %v, but the library exports %v", declared, exported)
	}
}

func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return found
}
