package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/slg"
)

// disconnectWait bounds how long an MME can hold up a client's exit.
const disconnectWait = 500 * time.Millisecond

// client is the GMLC that locate, gmlc and load act as.
type client struct {
	config  lcstest.GMLCConfig
	timeout time.Duration
}

func clientFlags(flags *flag.FlagSet, timeout time.Duration) *client {
	c := &client{timeout: timeout}
	textFlag(flags, "origin-host", "this GMLC's Diameter `NAME` (default "+lcstest.LabGMLC+")", &c.config.Host)
	textFlag(flags, "origin-realm", "this GMLC's `REALM` (default "+lcstest.LabRealm+")", &c.config.Realm)
	textFlag(flags, "destination-host", "the MME's Diameter `NAME`, as behind a relay (default: the peer's)", &c.config.DestinationHost)
	textFlag(flags, "destination-realm", "the MME's `REALM` (default: the peer's)", &c.config.DestinationRealm)
	durationFlag(flags, "timeout", fmt.Sprintf("wait this `DURATION` to connect, and for an answer (default %v)", timeout), &c.timeout)
	return c
}

// urlArgument returns the one URL in args, or "" if there is none.
func urlArgument(args []string) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	if len(args) > 1 {
		return "", usagef("unexpected argument %q; want at most one URL", args[1])
	}
	url := loopbackByDefault(args[0])
	parsed, err := transport.ParseURL(url, transport.Diameter)
	if err != nil {
		return "", usageError{err}
	}
	if parsed.Scheme == transport.TLS {
		return "", usagef("URL %q: this command has no certificate; use tcp:// or sctp://", url)
	}
	return url, nil
}

// connected runs use with a GMLC that is connected to url. It dials once.
func (c *client) connected(ctx context.Context, url string, use func(*lcstest.GMLC) error) error {
	config := c.config
	config.Dial, config.Keep = []string{url}, -1
	// To acknowledge a report would lose it. "Too busy" leaves it with the MME, for the real GMLC.
	config.Reply = lcstest.ReportReply{Code: slg.TooBusy}
	gmlc, err := lcstest.NewGMLC(config)
	if err != nil {
		return fmt.Errorf("cannot act as a GMLC: %w", cmp.Or(errors.Unwrap(err), err))
	}
	defer disconnect(gmlc)

	dialling, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	lab.Await(dialling, func() bool { return len(gmlc.Peers()) > 0 || gmlc.LinkError() != nil })
	switch {
	case len(gmlc.Peers()) > 0:
		return use(gmlc)
	case ctx.Err() != nil:
		return errInterrupted
	case gmlc.LinkError() != nil:
		return fmt.Errorf("cannot connect to %s: %w", url, gmlc.LinkError())
	}
	return fmt.Errorf("cannot connect to %s: no answer within %v", url, c.timeout)
}

var errInterrupted = errors.New("interrupted")

func disconnect(gmlc *lcstest.GMLC) {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		_ = gmlc.Close() // The outcome is known, and a rough parting does not change it.
	}()
	select {
	case <-closed:
	case <-time.After(disconnectWait):
	}
}
