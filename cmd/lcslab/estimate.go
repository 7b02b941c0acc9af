package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/drive"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

var estimateCommand = command{
	name:      "estimate",
	arguments: "--cells FILE MEASUREMENTS.csv",
	summary:   "Run the built-in estimator on the rows of a drive test",
	details: `The header names mcc, mnc, cell and timing_advance, which counts steps of 16 Ts as a handset shows
it. It may name bearing, in degrees from the site clockwise from north. Each row gives one line of JSON.
Where latitude and longitude give the true position, a summary on stderr scores the estimates.`,
	example: "lcslab estimate --cells sites.csv drive.csv",
	define:  defineEstimate,
}

// estimateLine is what is printed for a row.
type estimateLine struct {
	Line       int            `json:"line"`
	Cell       location.Cell  `json:"cell,omitzero"`
	GAD        location.Shape `json:"gad,omitzero"`
	Shape      string         `json:"shape,omitzero"`
	Confidence int            `json:"confidence_percent,omitzero"`
	Error      string         `json:"error,omitzero"`
}

func defineEstimate(flags *flag.FlagSet) action {
	var table string
	textFlag(flags, "cells", "read the cell sites from `FILE`", &table)
	return func(_ context.Context, std streams, args []string) error {
		if table == "" || len(args) != 1 {
			return usagef("want --cells FILE and one file of measurements; see lcslab estimate --help")
		}
		server, err := openAndWarn(std, table)
		if err != nil {
			return err
		}
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		if err := estimateAll(std, server, file); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return nil
	}
}

func estimateAll(std streams, server *smlc.Server, file io.Reader) error {
	samples, err := drive.NewReader(file)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(std.out)
	defer out.Flush()
	lines := json.NewEncoder(out)
	var score drive.Score
	var total, failed int
	for ; ; total++ {
		sample, err := samples.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		line := estimateOne(server, sample, &score)
		if line.Error != "" {
			failed++
		}
		if err := lines.Encode(line); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	for _, line := range score.Summary() {
		fmt.Fprintln(std.log, line)
	}
	switch {
	case total == 0:
		return errors.New("the file holds no measurements")
	case failed > 0:
		return fmt.Errorf("%d of %d rows gave no estimate", failed, total)
	}
	return nil
}

func estimateOne(server *smlc.Server, sample drive.Sample, score *drive.Score) estimateLine {
	line := estimateLine{Line: sample.Line, Cell: sample.Cell}
	if sample.Fault != nil {
		line.Error = sample.Fault.Error()
		return line
	}
	cell, found := server.Find(sample.Cell)
	if !found && sample.Shortened {
		sample.Cell.PLMN.MNC = "0" + sample.Cell.PLMN.MNC
		cell, found = server.Find(sample.Cell)
	}
	if !found {
		line.Error = "the cell is not in the table"
		return line
	}
	line.Cell = cell.ID
	line.GAD, _ = server.Estimate(cell.ID, sample.Measurement)
	line.Shape, line.Confidence = line.GAD.Kind().String(), line.GAD.Geometry().Confidence
	if sample.Truth.Set {
		alone, _ := server.Estimate(cell.ID, smlc.Measurement{})
		score.Add(cell, line.GAD, alone, sample.Truth.Value)
	}
	return line
}
