package console

import (
	"fmt"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/ops"
)

// nodeCommands are those that name no UE.
var nodeCommands = []struct{ name, summary string }{
	{"status", "Print the links, the work under way and the counters"},
	{"help", "Print this list"},
	{"quit", "Stop, as on SIGTERM"},
}

func (c *Console) runOnNode(name string) error {
	switch {
	case name == "help":
		for line := range strings.Lines(Help() + " UE is an IMSI, such as 001010000000001, or an IMEI.") {
			fmt.Fprint(c.outcomes, line)
		}
	case name == "status" && c.Status != nil:
		c.printStatus(c.Status())
	case name == "quit" && c.Quit != nil:
		c.Quit()
	default:
		return fmt.Errorf("%s: there is no module here", name)
	}
	return nil
}

func (c *Console) printStatus(status ops.Status) {
	line := func(kind, peer, format string, args ...any) {
		if peer != "" {
			peer += ": "
		}
		fmt.Fprintf(c.outcomes, "%-12s %s%s", kind, peer, fmt.Sprintf(format, args...))
	}
	for _, link := range status.Links {
		line("link", fmt.Sprintf("%s %s", link.Interface, link.Peer), "%s", describeLink(link))
	}
	for _, b := range status.Outbox {
		line("outbox", b.GMLC, "%d emergency, %d other, the oldest for %v", b.Emergency, b.Other, b.Oldest.Round(time.Second))
	}
	if status.StoreError != "" {
		line("store", "", "%d changes are not stored: %s", status.Unstored, status.StoreError)
	}
	for _, p := range status.Procedures {
		line("procedures", p.GMLC, "%d %v, %v", p.Count, p.Procedure, p.Result)
	}
	for _, p := range status.Positionings {
		line("positionings", p.Peer, "%d %s", p.Count, p.Outcome)
	}
	for _, r := range status.Reports {
		line("reports", r.GMLC, "%v, %d delivered, %d failed", r.Event, r.Delivered, r.Failed)
	}
	for _, incident := range status.Incidents {
		line("incidents", incident.Peer, "%d %s", incident.Count, incident.Name)
	}
	for _, unknown := range status.UnknownCells {
		line("unknown", unknown.Cell.String(), "%d positionings in a cell that the table lacks", unknown.Count)
	}
	// This line is always there, so a script can take it as the end.
	line("under way", "", "%d emergency calls, %d requests, %d deferred requests", status.EmergencyCalls, status.Requests, status.Deferred)
}

func describeLink(link ops.Link) string {
	switch {
	case link.Up && link.Avoided:
		return "up, but avoided"
	case link.Up:
		return "up"
	case link.LastError != "":
		return "down (" + link.LastError + ")"
	}
	return "down"
}
