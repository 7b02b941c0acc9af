package main

import (
	"context"
	"flag"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/cells"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
	"github.com/mmelcs/mmelcs/smlc"
)

const defaultSLsURL = "tcp://127.0.0.1:9082"

var esmlcCommand = command{
	name:      "esmlc",
	arguments: "[FLAG...]",
	summary:   "Act as an E-SMLC with a table of cell positions",
	details: `It serves the built-in location server over SLs: it asks the eNB and the UE for measurements and
for a GNSS fix, and answers with the best estimate. Without --cell or --cells it knows the lab's
three cells. It prints "ready" on stdout once it listens, and runs until SIGINT or SIGTERM.

"lcslab cells FILE" shows how a table is understood.`,
	example: "lcslab esmlc --cell 001-01/0x0019B01=59.3293,18.0686 --delay 200ms",
	define:  defineESMLC,
}

func defineESMLC(flags *flag.FlagSet) action {
	config, flagged := lcstest.ESMLCConfig{URL: defaultSLsURL, Keep: -1}, cells.Table{}
	var path string
	var delay time.Duration
	textFlag(flags, "listen", "accept MMEs on `URL` (default "+defaultSLsURL+")", &config.URL)
	textFlag(flags, "cells", "read cell positions from the CSV `FILE`", &path)
	flags.Func("cell", "place a cell, as `CELL=LAT,LON`; repeatable, and overrides the file", flagged.Set)
	flags.Func("default-position", "place every other cell at `LAT,LON` (default: fail the request)", func(text string) error {
		position, err := cells.ParsePosition(text)
		config.DefaultPosition = location.Some(position)
		return err
	})
	flags.DurationVar(&delay, "delay", 0, "wait this `DURATION` before each answer")
	return func(ctx context.Context, std streams, args []string) error {
		if len(args) > 0 {
			return usagef("unexpected argument %q; see lcslab esmlc --help", args[0])
		}
		if delay < 0 {
			return usagef("--delay cannot be negative")
		}
		server, err := cellTable(std, path, flagged)
		if err != nil {
			return err
		}
		config.URL = loopbackByDefault(config.URL)
		return serveESMLC(ctx, std, config, server, delay)
	}
}

func cellTable(std streams, path string, flagged cells.Table) (*smlc.Server, error) {
	var records []smlc.Cell
	if path != "" {
		server, err := openAndWarn(std, path)
		if err != nil || len(flagged) == 0 {
			return server, err
		}
		for cell := range server.Cells() {
			if _, overridden := flagged[cell.ID]; !overridden {
				records = append(records, cell)
			}
		}
	} else if len(flagged) == 0 {
		flagged = lcstest.LabPositions()
	}
	for id, site := range flagged {
		records = append(records, smlc.Cell{ID: id, Site: site})
	}
	return smlc.New(records)
}

// serverFor returns a server that has the cell, or nil.
func serverFor(id location.Cell, server *smlc.Server, elsewhere location.Optional[location.Coordinates]) *smlc.Server {
	if _, known := server.Find(id); known {
		return server
	}
	if !elsewhere.Set {
		return nil
	}
	alone, _ := smlc.New([]smlc.Cell{{ID: id, Site: elsewhere.Value}}) // It is nil for a malformed cell.
	return alone
}

func serveESMLC(ctx context.Context, std streams, config lcstest.ESMLCConfig, server *smlc.Server, delay time.Duration) error {
	ctx, stop := untilSignal(ctx)
	defer stop()
	log := newLogger(std, zerolog.InfoLevel)
	// A burst of failures must not flood the log, nor make the link wait for it.
	failures := log.Sample(&zerolog.BurstSampler{Burst: 10, Period: time.Minute})
	config.Behaviour = func(request *sls.LocationRequest) lcstest.Plan {
		if chosen := serverFor(request.Cell, server, config.DefaultPosition); chosen != nil {
			if request.Type == sls.Assistance {
				return lcstest.Plan{Delay: delay} // a fixed sample, to try an MME's relay with
			}
			return lcstest.Plan{Delay: delay, Server: chosen}
		}
		failures.Warn().Stringer("cell", request.Cell).Msg("failing a request: the cell is not in the table")
		return lcstest.Plan{Delay: delay, SkipExchange: true, Cause: sls.CauseUnspecified}
	}
	esmlc, err := lcstest.NewESMLC(config)
	if err != nil {
		return err
	}
	log.Info().Int("cells", server.Len()).Str("url", esmlc.URL()).Msg("listening for SLs")
	fmt.Fprintln(std.out, "ready")
	<-ctx.Done()
	stop() // A second signal ends the process at once.
	return esmlc.Close()
}
