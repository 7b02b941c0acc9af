package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/check"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcsyaml"
)

var checkCommand = command{
	name:      "check",
	arguments: "FILE",
	summary:   "Check a configuration, and print the settings in force",
	details: `It reads the YAML file and the files that it names, as your MME would, without the defaults of
"lcslab mme". It opens no socket and creates nothing. Every setting goes to stdout, defaults too,
but no key or token. Warnings go to stderr. The exit status is 1 if the module would not start.`,
	example: "lcslab check mmelcs.example.yaml",
	define:  func(*flag.FlagSet) action { return checkFile },
}

func checkFile(ctx context.Context, std streams, args []string) error {
	if len(args) != 1 {
		return usagef("name one configuration file")
	}
	settings, err := lcsyaml.Load(args[0])
	if err != nil {
		return err
	}
	warnings, err := check.Start(ctx, settings.Config)
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	out := lab.NewLineWriter(std.out)
	for _, line := range check.InForce(settings) {
		if _, err := fmt.Fprintln(out, line); err != nil {
			return err
		}
	}
	for _, warning := range append(warnings, check.Advise(settings)...) {
		fmt.Fprintln(std.log, "warning:", warning)
	}
	return nil
}
