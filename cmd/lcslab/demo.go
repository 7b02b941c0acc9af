package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/demo"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
)

var demoCommand = command{
	name:      "demo",
	arguments: "[--pcap FILE] [--list] [--map] [SCENARIO...]",
	summary:   "Run the module against a simulated UE, eNB, E-SMLC and GMLC",
	details: `Each scenario runs on this machine alone, is drawn as a ladder, and checks its outcome.
The default is "emergency", and "all" runs every one. A wrong outcome exits with 1.
With --map it then prints a link to a map of them, and runs an MME for that map until SIGINT
or SIGTERM. That MME takes the commands of "lcslab mme" on stdin.`,
	example: "lcslab demo paging consent-denied --pcap demo.pcap",
	define:  defineDemo,
}

func defineDemo(flags *flag.FlagSet) action {
	file := captureFlag(flags)
	list := flags.Bool("list", false, "list the scenarios, and run none")
	mapped, site := flags.Bool("map", false, "then serve a map, on a free port of loopback unless --http names one"), webFlags(flags, "the map")
	return func(ctx context.Context, std streams, names []string) error {
		if *list {
			for _, scenario := range demo.Scenarios() {
				fmt.Fprintf(std.out, "%-18s %s\n", scenario.Name, scenario.Summary)
			}
			return nil
		}
		chosen, err := chooseScenarios(names)
		if err != nil {
			return err
		}
		if *mapped && site.address == "" {
			site.address = "127.0.0.1:0"
		}
		if err := site.open(lab.Subscribers()); err != nil {
			return err
		}
		defer site.close()
		err = file.record(func(capture *pcap.Writer) error { return demo.Run(ctx, chosen, std.out, capture, site.board) })
		if site.board == nil {
			return err
		}
		return errors.Join(err, serveDemoMap(ctx, std, site))
	}
}

func chooseScenarios(names []string) (chosen []demo.Scenario, err error) {
	if len(names) == 0 {
		names = []string{"emergency"}
	}
	all := demo.Scenarios()
	for _, name := range names {
		i := slices.IndexFunc(all, func(s demo.Scenario) bool { return strings.EqualFold(s.Name, name) })
		switch {
		case strings.EqualFold(name, "all"):
			chosen = append(chosen, all...)
		case i < 0:
			return nil, usagef("unknown scenario %q; see lcslab demo --list", name)
		default:
			chosen = append(chosen, all[i])
		}
	}
	return chosen, nil
}
