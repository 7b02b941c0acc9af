package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/geojson"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/jsonline"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

var locateCommand = command{
	name:      "locate",
	arguments: "--imsi|--msisdn|--imei DIGITS [FLAG...] [URL]",
	summary:   "Act as a GMLC, and ask an MME where one UE is",
	details: `URL is the MME or a relay: tcp://HOST:PORT or sctp://HOST:PORT (default ` + defaultSLgURL + `).
A refusal, or no answer, is one line on stderr and exit status 1. A report that the MME sends
meanwhile is answered "too busy", so that the MME keeps it. A GMLC that is connected under the
same --origin-host may be cut off.`,
	example: "lcslab locate --imsi 001010000000001 --accuracy 50 --geojson > fix.geojson",
	define:  defineLocate,
}

func defineLocate(flags *flag.FlagSet) action {
	gmlc, request := clientFlags(flags, time.Minute), requestFlags(flags)
	asGeoJSON := flags.Bool("geojson", false, "print an RFC 7946 Feature, with the point and its area of uncertainty")
	asJSON := flags.Bool("json", false, "print the answer as one line of JSON, even if it is a refusal")
	return func(ctx context.Context, std streams, args []string) error {
		if *asJSON && *asGeoJSON {
			return usagef("give --json or --geojson, not both")
		}
		if request.Target.IsZero() {
			return usagef("name the UE with --imsi, --msisdn or --imei")
		}
		url, err := urlArgument(args)
		if err != nil {
			return err
		}
		ctx, stop := untilSignal(ctx)
		defer stop()
		return gmlc.connected(ctx, cmp.Or(url, defaultSLgURL), func(link *lcstest.GMLC) error {
			answer, err := exchange(ctx, link, "", *request, gmlc.timeout)
			if err != nil {
				return err
			}
			if *asJSON {
				return cmp.Or(jsonline.Asked("locate", *request).With(answer).Print(std.out), refusal(answer))
			}
			if err := refusal(answer); err != nil {
				return err
			}
			if !*asGeoJSON {
				return printAnswer(std.out, answer)
			}
			feature, err := geojson.Marshal(answer)
			if err == nil {
				_, err = std.out.Write(append(feature, '\n'))
			}
			return err
		})
	}
}

// exchange returns the answer, which may be a refusal, or says why there is none.
func exchange(ctx context.Context, gmlc *lcstest.GMLC, peer string, request location.Request, timeout time.Duration) (*slg.ProvideLocationAnswer, error) {
	waiting, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	answer, err := gmlc.LocateAt(waiting, peer, request)
	switch {
	case err == nil:
		return answer, nil
	case ctx.Err() != nil:
		return nil, errInterrupted
	case waiting.Err() != nil:
		return nil, fmt.Errorf("no answer within %v", timeout)
	}
	return nil, fmt.Errorf("no answer: %s", strings.TrimPrefix(err.Error(), "lcstest: "))
}

// refusal is nil for a success.
func refusal(answer *slg.ProvideLocationAnswer) error {
	if answer.Code.IsSuccess() {
		return nil
	}
	text := fmt.Sprintf("refused by %.255s: %v", cmp.Or(answer.OriginHost, "the peer"), answer.Code)
	if answer.Answer.Reason != "" {
		text += fmt.Sprintf(" (%.200s)", answer.Answer.Reason)
	}
	if node := answer.Answer.Target; !node.IsZero() {
		text += "; the UE is now at " + lab.DescribeNode(node)
	}
	return errors.New(text)
}

func printAnswer(out io.Writer, answer *slg.ProvideLocationAnswer) (err error) {
	lines, fix := lab.NewLineWriter(out), answer.Answer.Fix
	line := func(present bool, name, format string, args ...any) {
		if present && err == nil {
			_, err = fmt.Fprintf(lines, "%-9s %s", name, fmt.Sprintf(format, args...))
		}
	}
	line(true, "result", "%v, from %s", answer.Code, answer.OriginHost)
	if fix.Shape.IsZero() {
		line(true, "position", "none")
	} else {
		line(true, "position", "%s", lab.DescribeShape(fix.Shape))
		line(true, "shape", "%v", fix.Shape)
	}
	line(fix.Accuracy != location.FulfilmentUnknown, "accuracy", "%v", fix.Accuracy)
	line(answer.AgeMinutes.Set, "age", "%d min", answer.AgeMinutes.Value)
	if !fix.Velocity.IsZero() {
		motion := fix.Velocity.Motion()
		line(true, "velocity", "%d km/h, bearing %d°", motion.Speed, motion.Bearing)
		line(motion.VerticalSpeed.Set, "climb", "%d km/h", motion.VerticalSpeed.Value)
	}
	cell := cmp.Or(answer.Answer.Cell, fix.Cell)
	line(!cell.IsZero(), "cell", "%v", cell)
	line(fix.Pressure != 0, "pressure", "%d Pa", fix.Pressure)
	line(fix.CivicAddress != "", "address", "%s", fix.CivicAddress)
	line(!answer.Answer.Target.IsZero(), "moved to", "%s", lab.DescribeNode(answer.Answer.Target))
	return err
}
