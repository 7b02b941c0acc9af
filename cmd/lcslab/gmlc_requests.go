package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// homeGMLC is the address that deferred requests name. It is one for documentation (RFC 5737), and nothing is sent to it.
var homeGMLC = netip.MustParseAddr("192.0.2.1")

// order is a request, the name of the command that made it, and the peer to send it to, if one was named.
type order struct {
	name, peer string
	request    location.Request
}

// requestKind is a command on the stdin of "lcslab gmlc". Its first argument is the UE.
type requestKind struct {
	name, arguments, summary string
	// least and most bound the arguments after the UE.
	least, most int
	kind        location.Type
	fill        func(deferred *location.Deferred, schedule location.Schedule, args []string) error
}

var requestKinds = []requestKind{
	{name: "locate", summary: "Ask where the UE is"},
	{name: "available", summary: "Ask for a report once the UE can be reached", kind: location.ActivateDeferred, fill: whenAvailable},
	{name: "periodic", arguments: "COUNT INTERVAL", summary: "Ask for COUNT reports, one each INTERVAL", least: 2, most: 2, kind: location.ActivateDeferred, fill: periodically},
	{name: "area", arguments: "entering|leaving|inside AREA...", summary: "Ask for a report of an area event", least: 2, most: math.MaxInt, kind: location.ActivateDeferred, fill: inArea},
	{name: "motion", arguments: "METRES", summary: "Ask for a report once the UE has moved", least: 1, most: 1, kind: location.ActivateDeferred, fill: onMotion},
	{name: "cancel", arguments: "REFERENCE", summary: "Cancel one of the four above", least: 1, most: 1, kind: location.CancelDeferred, fill: setReference},
}

func (k requestKind) usage() string { return strings.TrimSpace(k.name + " UE " + k.arguments) }

func requestHelp() string {
	var help strings.Builder
	help.WriteString("Requests come one a line on stdin, whose end does not stop it:\n")
	for _, k := range requestKinds {
		fmt.Fprintf(&help, "  %-40s %s\n", k.usage(), k.summary)
	}
	return help.String() + `UE is an IMSI, +MSISDN, or --imei DIGITS. AREA is a cell (001-01/0x0019B02) or tai:001-01/7.
A request takes the flags of "lcslab locate" that describe it, such as --accuracy 50, and:
  --reference N   The reference of a deferred request, 0 to 255 (default: 1, 2, ...)
  --repeat        Report every area or motion event, and not only the first
  --delayed       Take the position in a later report if the UE cannot be reached now
  --peer NAME     Send it to this peer, of several`
}

// requestParser numbers the deferred requests, and remembers their events for a cancellation.
type requestParser struct {
	last   uint8
	events [math.MaxUint8 + 1]location.Events
}

// parse returns flag.ErrHelp for a line that asks for help.
func (p *requestParser) parse(line string) (order, error) {
	reader := csv.NewReader(strings.NewReader(strings.ReplaceAll(line, "\t", " ")))
	reader.Comma, reader.TrimLeadingSpace = ' ', true
	words, err := reader.Read()
	if err != nil {
		return order{}, errors.New(`put double quotes round a whole word, as in --client-name "Taxi Co"`)
	}
	if isHelp(strings.ToLower(words[0])) {
		return order{}, flag.ErrHelp
	}
	i := slices.IndexFunc(requestKinds, func(k requestKind) bool { return strings.EqualFold(k.name, words[0]) })
	if i < 0 {
		return order{}, fmt.Errorf("unknown command %.40q; type help for the commands", words[0])
	}
	o, err := p.build(requestKinds[i], words[1:])
	if err != nil {
		return o, fmt.Errorf("%s: %w", requestKinds[i].name, err)
	}
	return o, nil
}

func (p *requestParser) build(k requestKind, words []string) (o order, err error) {
	flags := flag.NewFlagSet(k.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	r, schedule := requestFlags(flags), location.Schedule{EstimateWanted: true}
	deferred := &r.Deferred
	textFlag(flags, "peer", "", &o.peer)
	flags.BoolVar(&r.DelayedReporting, "delayed", false, "")
	if k.kind == location.ActivateDeferred {
		flags.BoolVar(&schedule.Repeated, "repeat", false, "")
		flags.Func("reference", "", func(text string) error { return setReference(deferred, schedule, []string{text}) })
	}
	args, err := parseAnywhere(flags, words)
	if err != nil {
		return o, err
	}
	if r.Target.IsZero() && len(args) > 0 {
		identity := "imsi"
		if strings.HasPrefix(args[0], "+") {
			identity = "msisdn"
		}
		if err := flags.Set(identity, args[0]); err != nil {
			return o, err
		}
		args = args[1:]
	}
	if r.Target.IsZero() || len(args) < k.least || len(args) > k.most {
		return o, fmt.Errorf("usage: %s", k.usage())
	}
	if k.fill != nil {
		if err := k.fill(deferred, schedule, args); err != nil {
			return o, err
		}
		r.Type, deferred.HomeGMLC = k.kind, homeGMLC
		p.track(r)
	}
	o.name, o.request = k.name, *r
	return o, nil
}

func (p *requestParser) track(r *location.Request) {
	deferred := &r.Deferred
	if r.Type == location.CancelDeferred {
		deferred.Events = p.events[deferred.Reference.Value]
		return
	}
	if !deferred.Reference.Set {
		deferred.Reference = location.Some(p.last + 1)
	}
	p.last = deferred.Reference.Value
	p.events[p.last] = deferred.Events
}

func setReference(deferred *location.Deferred, _ location.Schedule, args []string) error {
	number, err := strconv.ParseUint(args[0], 10, 8)
	if err != nil {
		return errors.New("want a reference from 0 to 255")
	}
	deferred.Reference = location.Some(uint8(number))
	return nil
}

func whenAvailable(deferred *location.Deferred, _ location.Schedule, _ []string) error {
	deferred.Events = location.UEAvailable
	return nil
}

func periodically(deferred *location.Deferred, _ location.Schedule, args []string) error {
	count, err := strconv.ParseUint(args[0], 10, 32)
	if err != nil || count == 0 {
		return errors.New("want a count of 1 or more")
	}
	interval, err := time.ParseDuration(args[1])
	if err != nil || interval < time.Second || interval%time.Second != 0 || interval/time.Second > math.MaxUint32 {
		return errors.New("want an interval in whole seconds, such as 60s or 5m")
	}
	deferred.Events = location.PeriodicEvent
	deferred.Periodic = &location.PeriodicTrigger{Amount: uint32(count), IntervalSeconds: uint32(interval / time.Second)}
	return nil
}

var areaEvents = map[string]location.Events{"entering": location.EnteringArea, "leaving": location.LeavingArea, "inside": location.InsideArea}

func inArea(deferred *location.Deferred, schedule location.Schedule, args []string) (err error) {
	if deferred.Events = areaEvents[strings.ToLower(args[0])]; deferred.Events == 0 {
		return errors.New("want entering, leaving or inside")
	}
	deferred.Area = &location.AreaTrigger{Schedule: schedule}
	for _, text := range args[1:] {
		var area location.Area
		if tai, found := strings.CutPrefix(strings.ToLower(text), "tai:"); found {
			err = area.TAI.UnmarshalText([]byte(tai))
		} else {
			err = area.Cell.UnmarshalText([]byte(text))
		}
		if err != nil {
			return err
		}
		deferred.Area.Areas = append(deferred.Area.Areas, area)
	}
	return nil
}

func onMotion(deferred *location.Deferred, schedule location.Schedule, args []string) error {
	metres, err := strconv.ParseUint(args[0], 10, 32)
	if err != nil || metres == 0 {
		return errors.New("want a whole number of metres, such as 500")
	}
	deferred.Events, deferred.Motion = location.MotionEvent, &location.MotionTrigger{Metres: uint32(metres), Schedule: schedule}
	return nil
}
