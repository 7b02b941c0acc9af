// Package console runs the commands that "lcslab mme" reads from stdin.
package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

var commands = []command{
	{name: "emergency", summary: "Start emergency service, attaching if need be", attaches: true, run: (*Console).emergency},
	{name: "hangup", summary: "End emergency service", run: (*Console).hangUp},
	{name: "handover", arguments: "TARGET", summary: "Complete a handover away", run: (*Console).handOver},
	{name: "idle", summary: "Release S1 for user inactivity", run: (*Console).idle},
	{name: "wake", summary: "Become reachable: leave power saving, or connect if idle", run: (*Console).wake},
	{name: "detach", summary: "Detach", run: (*Console).detach},
	{name: "molr", arguments: "[CLIENT_NUMBER]", summary: "Ask for its own position, or send it to a third party", ask: askPosition},
	{name: "event", summary: "Send the next report of its periodic or triggered request", ask: reportEvent},
}

// command is what the host or a UE can be told to do. Its first argument is the UE.
type command struct {
	// arguments names what may follow the UE, which run or ask checks.
	name, arguments, summary string
	// attaches lets it take a UE that is detached or has moved away.
	attaches bool
	run      func(c *Console, ue *lcstest.UE, args []string) error
	// ask, in place of run, makes the UE send a request whose outcome is printed later.
	ask func(ue *lcstest.UE, args []string) (*lcstest.MOLR, error)
}

func (c command) usage() string { return strings.TrimSpace(c.name + " UE " + c.arguments) }

// Help describes the commands, one a line.
func Help() string {
	var help strings.Builder
	for _, c := range commands {
		fmt.Fprintf(&help, "  %-24s %s\n", c.usage(), c.summary)
	}
	fmt.Fprintf(&help, "  %-24s %s\n", traceUsage, "Print each step for an IMSI, MSISDN or IMEI, or stop")
	for _, c := range nodeCommands {
		fmt.Fprintf(&help, "  %-24s %s\n", c.name, c.summary)
	}
	return help.String() + "TARGET is " + targetForms() + "."
}

// Console drives the UEs of a simulated host.
type Console struct {
	// Status and Quit serve the commands of those names, which fail without them.
	Status func() ops.Status
	Quit   func()
	// Trace serves the command of that name, as lcs.Module does.
	Trace func(context.Context, location.Identity) (<-chan ops.TraceEntry, error)

	host     *lcstest.Host
	outcomes io.Writer
	inCall   map[*lcstest.UE]bool
	traces   map[string]context.CancelFunc
}

// New returns a console for host. The outcome of each request of a UE is one line on outcomes.
func New(host *lcstest.Host, outcomes io.Writer) *Console {
	return &Console{host: host, outcomes: lab.NewLineWriter(outcomes), inCall: map[*lcstest.UE]bool{}, traces: map[string]context.CancelFunc{}}
}

// Serve runs each line of in until it or ctx ends. A bad one gives a line on log.
func (c *Console) Serve(ctx context.Context, in io.Reader, log io.Writer) {
	for line, err := range lab.Commands(ctx, in) {
		if err == nil {
			err = c.run(ctx, strings.Fields(line))
		}
		if err != nil {
			fmt.Fprintln(log, "lcslab: mme: stdin:", err)
		}
	}
}

func (c *Console) run(ctx context.Context, words []string) error {
	if strings.EqualFold(words[0], "trace") {
		return c.trace(ctx, words[1:])
	}
	for _, known := range nodeCommands {
		if strings.EqualFold(known.name, words[0]) {
			if len(words) > 1 {
				return fmt.Errorf("usage: %s", known.name)
			}
			return c.runOnNode(known.name)
		}
	}
	i := slices.IndexFunc(commands, func(c command) bool { return strings.EqualFold(c.name, words[0]) })
	if i < 0 {
		var names []string
		for _, known := range commands {
			names = append(names, known.name)
		}
		names = append(names, "trace")
		for _, known := range nodeCommands {
			names = append(names, known.name)
		}
		return fmt.Errorf("unknown command %.40q; want one of %s", words[0], strings.Join(names, ", "))
	}
	chosen := commands[i]
	if len(words) < 2 || len(words) > 2 && chosen.arguments == "" {
		return fmt.Errorf("usage: %s", chosen.usage())
	}
	ue, err := c.find(ctx, words[1], chosen.attaches)
	switch {
	case err != nil:
	case chosen.ask == nil:
		err = chosen.run(c, ue, words[2:])
	default:
		var request *lcstest.MOLR
		if request, err = chosen.ask(ue, words[2:]); err == nil {
			go c.printOutcome(ctx, chosen.name+" "+strings.Join(words[1:], " "), request)
		}
	}
	if err != nil {
		return fmt.Errorf("%s %.40s: %w", chosen.name, words[1], err)
	}
	return nil
}

func (c *Console) find(ctx context.Context, digits string, evenIfGone bool) (*lcstest.UE, error) {
	ue := c.host.Find(digits)
	if ue == nil || len(digits) > 16 || strings.Trim(digits, "0123456789") != "" {
		return nil, errors.New("no UE has this IMSI or IMEI")
	}
	known, err := c.host.LookUp(ctx, mmeadapter.Query{Handle: ue.Handle()})
	if !evenIfGone && (err != nil || known.State == mmeadapter.StateDetached) {
		return nil, errors.New("the UE is not attached here")
	}
	return ue, nil
}
