// Command lcslab shows the location module at work, runs it against outside
// peers, plays those peers, and decodes its messages.
// Run "lcslab --help" for the commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
)

var commands = []command{demoCommand, mmeCommand, locateCommand, gmlcCommand, esmlcCommand, cellsCommand, estimateCommand, loadCommand, decodeCommand, checkCommand, scriptCommand}

// command is one of the tool's subcommands.
type command struct {
	name, arguments, summary string
	// details and example complete its help.
	details, example string
	// define declares the flags, and returns what to run once they are parsed.
	define func(*flag.FlagSet) action
}

type action func(ctx context.Context, std streams, args []string) error

// streams are the standard streams. Each write to log is one line, made safe for a terminal.
type streams struct {
	in       io.Reader
	out, log io.Writer
}

// usageError is a fault in the command line, which exits with 2 where others exit with 1.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole tool, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	std := streams{stdin, stdout, lab.NewLineWriter(stderr)}
	err := dispatch(ctx, std, args)
	if err == nil {
		return 0
	}
	fmt.Fprintln(std.log, "lcslab:", err)
	if errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}

func dispatch(ctx context.Context, std streams, args []string) error {
	if len(args) == 0 {
		printOverview(std.out)
		return usagef("name a command")
	}
	if isVersion(args[0]) {
		return printVersion(std.out)
	}
	if isHelp(args[0]) {
		if len(args) == 1 || isHelp(args[1]) {
			printOverview(std.out)
			return nil
		}
		args = []string{args[1], "--help"}
	}
	for _, c := range commands {
		if c.name == args[0] {
			if err := c.run(ctx, std, args[1:]); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			return nil
		}
	}
	return usagef("unknown command %q; see lcslab --help", args[0])
}

func (c command) run(ctx context.Context, std streams, args []string) error {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := c.define(flags)
	args, err := parseAnywhere(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.printHelp(std.out, flags)
		return nil
	case err != nil:
		return usagef("%w; see lcslab %s --help", err, c.name)
	}
	return act(ctx, std, args)
}
