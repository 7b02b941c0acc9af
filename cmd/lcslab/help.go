package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
)

func isHelp(arg string) bool {
	return arg == "help" || arg == "-h" || arg == "-help" || arg == "--help"
}

func isVersion(arg string) bool { return arg == "version" || arg == "-version" || arg == "--version" }

// printVersion gives what the go command recorded: a release, or a pseudo-version that names the commit.
func printVersion(out io.Writer) error {
	version := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok {
		version = cmp.Or(build.Main.Version, version)
	}
	_, err := fmt.Fprintf(out, "lcslab %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

func printOverview(out io.Writer) {
	fmt.Fprint(out, "lcslab is the lab tool of mmelcs, the location services of an LTE MME.\n\n")
	fmt.Fprint(out, "Usage: lcslab COMMAND [FLAG...] [ARGUMENT...]\n\nCommands:\n")
	for _, c := range commands {
		fmt.Fprintf(out, "  %-8s %s\n", c.name, c.summary)
	}
	fmt.Fprint(out, "\nStart with \"lcslab demo\". \"lcslab COMMAND --help\" explains a command.\n")
	fmt.Fprint(out, "\"lcslab --version\" names this build.\n")
}

func (c command) printHelp(out io.Writer, flags *flag.FlagSet) {
	fmt.Fprintf(out, "Usage: lcslab %s %s\n\n%s.\n\n%s\n", c.name, c.arguments, c.summary, strings.TrimSpace(c.details))
	heading := "\nFlags:\n"
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		fmt.Fprintf(out, "%s  %s\n        %s\n", heading, strings.TrimSpace("--"+f.Name+" "+value), usage)
		heading = ""
	})
	fmt.Fprintf(out, "\nExample:\n  %s\n", c.example)
}
