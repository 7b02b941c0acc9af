package main

import (
	"context"
	"flag"
	"fmt"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/decode"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
)

// maxHexLine has room for the longest Diameter message, 16 MiB, with a separator after each octet.
const maxHexLine = 64 << 20

var decodeCommand = command{
	name:      "decode",
	arguments: strings.Join(decode.Formats(), "|") + " [HEX...]",
	summary:   "Decode messages from hex to JSON",
	details: `Prints one line for each argument or, with no argument, for each line of stdin that is not
blank or a # comment. Hex may have spaces, colons, commas and 0x, in either case. An input of
two words may be "NAME HEX". A bad input gives {"error": ...}, and exit status 1 at the end.
"nas" is a plain generic NAS transport message; "gad" and "velocity" are TS 23.032 octets.
Ciphering keys are shown as "redacted".`,
	example: "lcslab decode gad '10 45 7c bc 01 a1 b3 12'",
	define:  func(*flag.FlagSet) action { return runDecode },
}

func runDecode(_ context.Context, std streams, args []string) error {
	formats := strings.Join(decode.Formats(), ", ")
	if len(args) == 0 {
		return usagef("name a format: %s", formats)
	}
	format, known := decode.Find(args[0])
	if !known {
		return usagef("unknown format %q; want one of %s", args[0], formats)
	}
	inputs := lab.Lines(std.in, maxHexLine)
	if len(args) > 1 {
		inputs = func(yield func(string, error) bool) {
			for _, arg := range args[1:] {
				if !yield(arg, nil) {
					return
				}
			}
		}
	}
	var total, bad int
	for input, err := range inputs {
		var line []byte
		if err == nil {
			line, err = format.JSON(input)
		} else {
			line = decode.ErrorJSON(err)
		}
		if total++; err != nil {
			bad++
		}
		if _, err := std.out.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	if bad > 0 {
		return fmt.Errorf("%d of %d inputs did not decode", bad, total)
	}
	return nil
}
