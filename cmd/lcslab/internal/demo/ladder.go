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

	laneNames = "UE     eNB    MME    E-SMLC   GMLC"
	coreNames = "UE     gNB    AMF     LMF     GMLC"
	bareLanes = " |      |      |       |       |   "
)

// namfCommunication is the host's own service to the LMF, which no simulator traces.
const namfCommunication lcstest.Interface = 255

// ladder draws one row for each message, with its name beside the lanes.
type ladder struct {
	mu  sync.Mutex
	out io.Writer
	// core names the lanes and the interfaces as in 5G.
	core bool
	// story, if there is a map, gets each message too.
	story *webmap.Story
}

func (l *ladder) begin(title string) {
	names := laneNames
	if l.core {
		names = coreNames
	}
	l.write("", "== "+title)
	l.raw("\n" + names + "\n")
}

func (l *ladder) end(outcome string) { l.raw("\n"); l.write("", outcome) }

// narrate says what happens next.
func (l *ladder) narrate(text string) {
	l.raw(strings.TrimRight(bareLanes, " ") + "\n")
	l.write(bareLanes, text)
}

// detail adds to the row above.
func (l *ladder) detail(text string) { l.write(bareLanes+"          ", text) }

func (l *ladder) draw(trace lcstest.Trace) {
	if trace.Base {
		return
	}
	if l.story != nil {
		l.story.Trace(trace)
	}
	far, name := l.route(trace.Interface)
	row := []byte(bareLanes)
	from, to := far, laneMME
	if trace.FromMME {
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
	l.raw(fmt.Sprintf("%s  %-5s %.*s\n", row, name, pageWidth-len(row)-8, trace.Label))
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
		if l.core {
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
