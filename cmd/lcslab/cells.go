package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"strconv"

	"github.com/mmelcs/mmelcs/smlc"
)

var cellsCommand = command{
	name:      "cells",
	arguments: "FILE",
	summary:   "Print a table of cell sites as it was understood",
	details: `FILE is a planning export, a spreadsheet saved as CSV or an OpenCelliD dump, and may be gzipped.
The output has the columns mcc,mnc,cell,latitude,longitude,azimuth,range, in degrees and metres.
Warnings about rows that were left out go to stderr.`,
	example: "lcslab cells sites.csv",
	define:  func(*flag.FlagSet) action { return printCells },
}

func printCells(_ context.Context, std streams, args []string) error {
	if len(args) != 1 {
		return usagef("name one file; see lcslab cells --help")
	}
	server, err := openAndWarn(std, args[0])
	if err != nil {
		return err
	}
	out := bufio.NewWriter(std.out)
	fmt.Fprintln(out, "mcc,mnc,cell,latitude,longitude,azimuth,range")
	for c := range server.Cells() {
		var radio, azimuth, reach string
		if c.ID.NR {
			radio = "/nr"
		}
		if c.Azimuth.Set {
			azimuth = strconv.FormatFloat(c.Azimuth.Value, 'f', -1, 64)
		}
		if c.Range > 0 {
			reach = strconv.FormatFloat(c.Range, 'f', -1, 64)
		}
		fmt.Fprintf(out, "%s,%s,%d%s,%.6f,%.6f,%s,%s\n", c.ID.PLMN.MCC, c.ID.PLMN.MNC, c.ID.ID, radio, c.Site.Latitude, c.Site.Longitude, azimuth, reach)
	}
	return out.Flush()
}

// openAndWarn reads a table of cells, and shows what was left out of it.
func openAndWarn(std streams, path string) (*smlc.Server, error) {
	server, err := smlc.Open(path)
	if err != nil {
		return nil, err
	}
	for _, warning := range server.Warnings() {
		fmt.Fprintf(std.log, "warning: %s: %s\n", path, warning)
	}
	return server, nil
}
