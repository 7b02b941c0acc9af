package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/load"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// The bounds of a run.
const (
	maxCount       = 1_000_000_000
	maxDuration    = 24 * time.Hour
	maxConcurrency = 50_000
	maxSubscribers = 200_000
	minRate        = 0.01
	maxRate        = 1_000_000
)

var loadCommand = command{
	name:      "load",
	arguments: "[FLAG...] [URL]",
	summary:   "Send a bounded load of requests, and measure rate and latency",
	details: `Without a URL it loads a module of its own, with a simulated host and E-SMLC, over loopback TCP.
With one it loads that MME. Requests go in turn to --subscribers UEs, whose identities count up
from --imsi, --msisdn or --imei (default IMSI 001010000000001).

The run ends at --count or --duration, whichever comes first, or after 5 s if neither is given.
Progress goes to stderr and the summary to stdout, also on Ctrl-C. With --rate, latency counts
from when a request was due. The exit status is 1 if a request failed.`,
	example: "lcslab load --rate 1000 --duration 10s",
	define:  defineLoad,
}

// loadRun is what the flags of load ask for.
type loadRun struct {
	load.Plan
	subscribers int
	client      *client
	request     *location.Request
}

func defineLoad(flags *flag.FlagSet) action {
	r := &loadRun{client: clientFlags(flags, 10*time.Second), request: requestFlags(flags)}
	countFlag(flags, "count", "send at most `N` requests", maxCount, &r.Count)
	durationFlag(flags, "duration", "send for at most this `DURATION`, up to 24h", &r.Duration)
	countFlag(flags, "concurrency", "keep at most `N` requests open (default 16, or 1000 with --rate)", maxConcurrency, &r.Concurrency)
	countFlag(flags, "subscribers", "spread the requests over `N` UEs (default 10000, or 1 with a URL)", maxSubscribers, &r.subscribers)
	flags.Func("rate", "send `N` requests a second (default: as fast as they are answered)", func(text string) (err error) {
		if r.Rate, err = strconv.ParseFloat(text, 64); err == nil && r.Rate >= minRate && r.Rate <= maxRate {
			return nil
		}
		return fmt.Errorf("want a number from %v to %d", minRate, maxRate)
	})
	return func(ctx context.Context, std streams, args []string) error {
		url, err := urlArgument(args)
		if err != nil {
			return err
		}
		if err := r.complete(url == ""); err != nil {
			return err
		}
		ctx, stop := untilSignal(ctx)
		defer stop()
		against := func(url string) error {
			return r.client.connected(ctx, url, func(gmlc *lcstest.GMLC) error { return r.run(ctx, std, gmlc) })
		}
		if url != "" {
			return against(url)
		}
		return load.WithBench(ctx, r.subscribers, against)
	}
}

// complete fills in the defaults, some of which depend on other flags.
func (r *loadRun) complete(ownModule bool) error {
	if r.Duration > maxDuration {
		return usagef("--duration is at most 24h")
	}
	if r.Count == 0 {
		r.Duration = cmp.Or(r.Duration, 5*time.Second)
	}
	r.Count, r.Duration = cmp.Or(r.Count, maxCount), cmp.Or(r.Duration, maxDuration)
	if r.Rate > 0 {
		r.Concurrency = cmp.Or(r.Concurrency, 1000)
	}
	if ownModule {
		r.subscribers = cmp.Or(r.subscribers, 10_000)
	}
	r.Concurrency, r.subscribers = cmp.Or(r.Concurrency, 16), cmp.Or(r.subscribers, 1)
	r.request.Target = cmp.Or(r.request.Target, location.Identity{IMSI: lcstest.NewSubscriber(1).Identity.IMSI})
	first, last := r.target(0), r.target(r.subscribers-1)
	if len(last.IMSI) > len(first.IMSI) || len(last.MSISDN) > len(first.MSISDN) || len(last.IMEI) > len(first.IMEI) {
		return usagef("%d subscribers do not fit in the digits of the first identity", r.subscribers)
	}
	return nil
}

// target returns the identity of the UE that is n after the first.
func (r *loadRun) target(n int) location.Identity {
	first := r.request.Target
	return location.Identity{IMSI: countUp(first.IMSI, n), MSISDN: countUp(first.MSISDN, n), IMEI: countUp(first.IMEI.Handset(), n)}
}

func countUp[T ~string](digits T, n int) T {
	number, err := strconv.ParseInt(string(digits), 10, 64)
	if err != nil { // The flag has checked the digits, so the identity is absent.
		return digits
	}
	return T(fmt.Sprintf("%0*d", len(digits), number+int64(n)))
}

func (r *loadRun) run(ctx context.Context, std streams, gmlc *lcstest.GMLC) error {
	errLost := errors.New("the connection to the MME was lost")
	ctx, cutShort := context.WithCancelCause(ctx)
	defer cutShort(nil)
	tally := load.Run(ctx, r.Plan, func(ctx context.Context, n int) string {
		ctx, cancel := context.WithTimeout(ctx, r.client.timeout)
		defer cancel()
		request := *r.request
		request.Target = r.target(n % r.subscribers)
		answer, err := gmlc.Locate(ctx, request)
		switch {
		case err == nil && answer.Code.IsSuccess():
			return ""
		case err == nil:
			return answer.Code.String()
		case ctx.Err() != nil:
			return "no answer in time"
		case len(gmlc.Peers()) == 0:
			cutShort(errLost)
		}
		return fmt.Sprintf("%+.120q", err)
	}, std.log)

	if _, err := io.WriteString(std.out, tally.Summary()); err != nil {
		return err
	}
	if errors.Is(context.Cause(ctx), errLost) {
		return errLost
	}
	if tally.Failed > 0 {
		return fmt.Errorf("%d of %d requests failed", tally.Failed, tally.Ended)
	}
	return nil
}
