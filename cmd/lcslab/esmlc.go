package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/cells"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

const defaultSLsURL = "tcp://127.0.0.1:9082"

var esmlcCommand = command{
	name:      "esmlc",
	arguments: "[FLAG...]",
	summary:   "Act as an E-SMLC with a table of cell positions",
	details: `It asks the eNB and the UE for measurements, then answers with the position of the cell. Without
--cell or --cells it knows the lab's three cells. It prints "ready" on stdout once it listens,
and runs until SIGINT or SIGTERM.

A row of the CSV file is mcc,mnc,cell,latitude,longitude or cell,latitude,longitude, or has the
columns that a header names. A cell id is decimal, or hex after 0x.`,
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
	return func(ctx context.Context, std streams, args []string) (err error) {
		if len(args) > 0 {
			return usagef("unexpected argument %q; see lcslab esmlc --help", args[0])
		}
		if delay < 0 {
			return usagef("--delay cannot be negative")
		}
		if config.Positions, err = cellTable(path, flagged); err != nil {
			return err
		}
		config.URL = loopbackByDefault(config.URL)
		return serveESMLC(ctx, std, config, delay)
	}
}

func cellTable(path string, flagged cells.Table) (cells.Table, error) {
	if path == "" && len(flagged) == 0 {
		return lcstest.LabPositions(), nil
	}
	if path == "" {
		return flagged, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--cells: %w", err)
	}
	defer file.Close()
	table, err := cells.ReadCSV(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	maps.Copy(table, flagged)
	return table, nil
}

func serveESMLC(ctx context.Context, std streams, config lcstest.ESMLCConfig, delay time.Duration) error {
	ctx, stop := untilSignal(ctx)
	defer stop()
	log := newLogger(std, zerolog.InfoLevel)
	// A burst of failures must not flood the log, nor make the link wait for it.
	failures := log.Sample(&zerolog.BurstSampler{Burst: 10, Period: time.Minute})
	config.Behaviour = func(request *sls.LocationRequest) lcstest.Plan {
		if _, known := config.Positions[request.Cell]; known || config.DefaultPosition.Set {
			return lcstest.Plan{Delay: delay}
		}
		failures.Warn().Stringer("cell", request.Cell).Msg("failing a request: the cell is not in the table")
		return lcstest.Plan{Delay: delay, SkipExchange: true, Cause: sls.CauseUnspecified}
	}
	esmlc, err := lcstest.NewESMLC(config)
	if err != nil {
		return err
	}
	log.Info().Int("cells", len(config.Positions)).Str("url", esmlc.URL()).Msg("listening for SLs")
	fmt.Fprintln(std.out, "ready")
	<-ctx.Done()
	stop() // A second signal ends the process at once.
	return esmlc.Close()
}
