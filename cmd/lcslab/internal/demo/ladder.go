package demo

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/webmap"
	"github.com/mmelcs/mmelcs/lcstest"
)

// The columns of the lanes, and the width of the page.
const (
	laneUE    = 1
	laneENB   = 8
	laneMME   = 15
	laneESMLC = 23
	laneGMLC  = 31
	pageWidth = 100
)

// domain is a kind of core network.
type domain uint8

const (
	epc domain = iota
	fiveGC
	circuitSwitched
)

// lanes has each domain's heading, and a row with no message.
var lanes = [...]struct{ names, bare string }{
	epc:             {"UE     eNB    MME    E-SMLC   GMLC", " |      |      |       |       |   "},
	fiveGC:          {"UE     gNB    AMF     LMF     GMLC", " |      |      |       |       |   "},
	circuitSwitched: {"UE     BSC    MSC             GMLC", " |      |      |               |   "},
}

// namfCommunication is the host's own service to the LMF, which no simulator traces.
const namfCommunication lcstest.Interface = 255

// ladder draws one row for each message, with its name beside the lanes.
type ladder struct {
	mu  sync.Mutex
	out io.Writer
	// domain names the lanes and the interfaces.
	domain domain
	// story, if there is a map, gets each message too.
	story *webmap.Story
}

func (l *ladder) begin(title string) {
	l.write("", "== "+title)
	l.head(l.domain)
}

// head starts the lanes of a domain.
func (l *ladder) head(d domain) {
	l.mu.Lock()
	l.domain = d
	l.mu.Unlock()
	l.raw("\n" + lanes[d].names + "\n")
}

func (l *ladder) present() domain {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.domain
}

func (l *ladder) bare() string { return lanes[l.present()].bare }

func (l *ladder) end(outcome string) { l.raw("\n"); l.write("", outcome) }

// narrate says what happens next.
func (l *ladder) narrate(text string) {
	l.raw(strings.TrimRight(l.bare(), " ") + "\n")
	l.write(l.bare(), text)
}

// detail adds to the row above.
func (l *ladder) detail(text string) { l.write(l.bare()+"          ", text) }

func (l *ladder) draw(trace lcstest.Trace) {
	if trace.Base {
		return
	}
	if l.story != nil {
		l.story.Trace(trace)
	}
	far, name := l.route(trace.Interface)
	l.arrow(far, name, trace.FromMME, trace.Label)
}

// drawCircuit draws a message of the MSC, on an interface that package lcstest does not name.
func (l *ladder) drawCircuit(far int, name string, fromMSC bool, label string) {
	if l.story != nil {
		l.story.Message(name, fromMSC, label)
	}
	l.arrow(far, name, fromMSC, label)
}

func (l *ladder) arrow(far int, name string, outward bool, label string) {
	row := []byte(l.bare())
	from, to := far, laneMME
	if outward {
		from, to = to, from
	}
	for column := min(from, to) + 1; column < max(from, to); column++ {
		row[column] = '-'
	}
	switch {
	case from < to:
		row[to-1] = '>'
	case from > to:
		row[to+1] = '<'
	default:
		row[to] = '*'
	}
	l.raw(fmt.Sprintf("%s  %-5s %.*s\n", row, name, pageWidth-len(row)-8, label))
}

// route returns the lane at the other end from the MME or AMF, and the interface's name.
func (l *ladder) route(on lcstest.Interface) (lane int, name string) {
	switch on {
	case lcstest.SLg:
		return laneGMLC, "SLg"
	case lcstest.SLs:
		return laneESMLC, "SLs"
	case lcstest.Namf:
		return laneGMLC, "Namf"
	case lcstest.Nlmf:
		return laneESMLC, "Nlmf"
	case namfCommunication:
		return laneESMLC, "Namf"
	case lcstest.NAS:
		return laneUE, "NAS"
	case lcstest.S1AP, lcstest.Paging:
		if l.present() == fiveGC {
			return laneENB, "NGAP"
		}
		return laneENB, "S1AP"
	}
	return laneMME, "host"
}

// write wraps text to the page, with margin before each line.
func (l *ladder) write(margin, text string) {
	var lines, line string
	for word := range strings.FieldsSeq(text) {
		if line != "" && len(margin)+len(line)+len(word) > pageWidth {
			lines, line = lines+margin+strings.TrimSpace(line)+"\n", ""
		}
		line += word + " "
	}
	l.raw(lines + margin + strings.TrimSpace(line) + "\n")
}

func (l *ladder) raw(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	fmt.Fprint(l.out, text)
}
