package console

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

const traceUsage = "trace UE [on|off]"

// trace takes any number, as a request for an unknown subscriber is worth a trace too.
func (c *Console) trace(ctx context.Context, args []string) error {
	on := len(args) == 1 || len(args) == 2 && strings.EqualFold(args[1], "on")
	if off := len(args) == 2 && strings.EqualFold(args[1], "off"); !on && !off {
		return errors.New("usage: " + traceUsage)
	}
	if c.Trace == nil {
		return errors.New("trace: there is no module here")
	}
	digits := strings.TrimPrefix(args[0], "+")
	switch stop, wasOn := c.traces[digits]; {
	case on && !wasOn:
		if err := c.startTrace(ctx, digits); err != nil {
			return fmt.Errorf("trace %.40s: %w", digits, err)
		}
	case !on && !wasOn:
		return fmt.Errorf("trace %.40s: it is not on", digits)
	case !on:
		stop()
		delete(c.traces, digits)
	}
	state := "off"
	if on {
		state = "on"
	}
	fmt.Fprintf(c.outcomes, "trace %s %s", digits, state)
	return nil
}

func (c *Console) startTrace(ctx context.Context, digits string) error {
	// The digits stand for each kind of identity that they can be.
	var id location.Identity
	if (location.Identity{IMSI: location.IMSI(digits)}).Validate() == nil {
		id.IMSI = location.IMSI(digits)
	}
	if (location.Identity{MSISDN: location.MSISDN(digits)}).Validate() == nil {
		id.MSISDN = location.MSISDN(digits)
	}
	if (location.Identity{IMEI: location.IMEI(digits)}).Validate() == nil {
		id.IMEI = location.IMEI(digits)
	}
	if id.IsZero() {
		return errors.New("want the digits of an IMSI, an MSISDN or an IMEI")
	}
	ctx, stop := context.WithCancel(ctx)
	entries, err := c.Trace(ctx, id)
	if err != nil {
		stop()
		return err
	}
	c.traces[digits] = stop
	go func() {
		for entry := range entries {
			fmt.Fprintf(c.outcomes, "trace %s %s %v", digits, entry.Time.Format("15:04:05.000"), entry)
		}
	}()
	return nil
}
