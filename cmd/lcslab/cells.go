package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/smlc"
)

var cellsCommand = command{
	name:      "cells",
	arguments: "[--nr] [--cs] FILE",
	summary:   "Print a table of cell sites as it was understood",
	details: `FILE is a planning export, a spreadsheet saved as CSV or an OpenCelliD dump, and may be gzipped.
The output has the columns mcc,mnc,cell,latitude,longitude,azimuth,range, in degrees and metres.
Warnings about rows that were left out go to stderr.
A table that has LTE cells is printed without its NR cells, unless you give --nr.
Rows of GSM and UMTS are left out, unless you give --cs.`,
	example: "lcslab cells sites.csv",
	define: func(flags *flag.FlagSet) action {
		withNR := flags.Bool("nr", false, "print NR cells beside the LTE ones, each with /nr after its NCI")
		withCS := flags.Bool("cs", false, "read the table as an MSC does, and print all of it, with GSM and UMTS cells like 7/4660/geran")
		return func(_ context.Context, std streams, args []string) error {
			if *withCS {
				return printCells(std, args, smlc.OpenCS, true)
			}
			return printCells(std, args, smlc.Open, *withNR)
		}
	},
}

func printCells(std streams, args []string, open opener, withNR bool) error {
	if len(args) != 1 {
		return usagef("name one file; see lcslab cells --help")
	}
	server, err := open.andWarn(std, args[0])
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(std.out, 64<<10)
	fmt.Fprintln(out, "mcc,mnc,cell,latitude,longitude,azimuth,range")
	var line []byte
	var lte int
	for c := range server.Cells() { // the LTE cells come first
		if !c.ID.NR {
			lte++
		} else if lte > 0 && !withNR {
			fmt.Fprintf(std.log, "warning: %s: %d NR cells are in the table, and are printed only with --nr\n", args[0], server.Len()-lte)
			break
		}
		line = appendCellRow(line[:0], c)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// appendCellRow does without fmt, which would take longer than reading a large table does.
func appendCellRow(line []byte, c smlc.Cell) []byte {
	line = append(append(line, c.ID.PLMN.MCC...), ',')
	line = append(append(line, c.ID.PLMN.MNC...), ',')
	if c.ID.IsCS() {
		_, inPLMN, _ := strings.Cut(c.ID.String(), "/")
		line = append(line, inPLMN...)
	} else if line = strconv.AppendUint(line, c.ID.ID, 10); c.ID.NR {
		line = append(line, "/nr"...)
	}
	line = strconv.AppendFloat(append(line, ','), c.Site.Latitude, 'f', 6, 64)
	line = strconv.AppendFloat(append(line, ','), c.Site.Longitude, 'f', 6, 64)
	if line = append(line, ','); c.Azimuth.Set {
		line = strconv.AppendFloat(line, c.Azimuth.Value, 'f', -1, 64)
	}
	if line = append(line, ','); c.Range > 0 {
		line = strconv.AppendFloat(line, c.Range, 'f', -1, 64)
	}
	return append(line, '\n')
}

// openAndWarn reads a table of cells, and shows what was left out of it.
func openAndWarn(std streams, path string) (*smlc.Server, error) {
	return opener(smlc.Open).andWarn(std, path)
}

type opener func(path string) (*smlc.Server, error)

func (open opener) andWarn(std streams, path string) (*smlc.Server, error) {
	server, err := open(path)
	if err != nil {
		return nil, err
	}
	for _, warning := range server.Warnings() {
		fmt.Fprintf(std.log, "warning: %s: %s\n", path, warning)
	}
	return server, nil
}
