//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"encoding/json"
	"unsafe"

	"github.com/mmelcs/mmelcs/internal/front/samples"
	"github.com/mmelcs/mmelcs/ops"
)

func (m *module) status(pointer *C.mmelcs_status) error {
	memory, err := hostStruct("status", pointer)
	if err != nil {
		return err
	}
	status, counts := m.lcs.Status(), m.box.Counts()
	out := C.mmelcs_status{
		store_failing: flag(status.StoreError != "", 1), unstored: C.uint64_t(status.Unstored),
		ues: C.uint64_t(status.UEs), requests: C.uint64_t(status.Requests), deferred: C.uint64_t(status.Deferred),
		emergency_calls: C.uint64_t(status.EmergencyCalls), last_known: C.uint64_t(status.LastKnown),
		commands: C.uint64_t(counts.Commands), commands_missed: C.uint64_t(counts.Missed),
		notices: C.uint64_t(counts.Notices), notices_dropped: C.uint64_t(counts.Dropped),
	}
	for _, link := range status.Links {
		all, up := &out.slg_links, &out.slg_links_up
		if link.Interface == ops.SLs {
			all, up = &out.sls_links, &out.sls_links_up
		}
		*all++
		*up += flag(link.Up, 1)
	}
	for _, backlog := range status.Outbox {
		out.emergency_reports += C.uint64_t(backlog.Emergency)
		out.other_reports += C.uint64_t(backlog.Other)
	}
	store(memory, &out)
	return nil
}

func (m *module) link(index C.uint32_t, pointer *C.mmelcs_link) (int, error) {
	memory, err := hostStruct("link", pointer)
	if err != nil {
		return 0, err
	}
	links := m.lcs.Status().Links
	if uint64(index) >= uint64(len(links)) {
		return 0, nil
	}
	link := &links[index]
	out := C.mmelcs_link{
		flags: flag(link.Up, C.MMELCS_LINK_UP) | flag(link.Interface == ops.SLs, C.MMELCS_LINK_SLS) |
			flag(link.Avoided, C.MMELCS_LINK_AVOIDED),
		since_ms: timeToC(link.Since), positionings: C.uint64_t(link.Positionings),
	}
	setText(out.peer[:], link.Peer)
	setText(out.last_error[:], link.LastError)
	store(memory, &out)
	return 1, nil
}

func (m *module) statusJSON() ([]byte, error) {
	return json.Marshal(struct {
		ops.Status
		ListenURLs []string
	}{m.lcs.Status(), m.lcs.ListenURLs()})
}

func (m *module) metrics() ([]byte, error) {
	status := m.lcs.Status()
	return samples.Text(&status), nil
}

// giveText writes all of a text or none, since a scraper would believe a number that was cut short.
func giveText(buffer *C.char, size C.size_t, render func() ([]byte, error)) (int, error) {
	if buffer == nil && size != 0 {
		return 0, badArgument("text is NULL, but size is %d", size)
	}
	text, err := render()
	if err != nil {
		return 0, err
	}
	if C.size_t(len(text)) < size {
		array := octetsOf(unsafe.Slice(buffer, len(text)+1))
		array[copy(array, text)] = 0
	} else if size != 0 {
		*buffer = 0
	}
	return len(text), nil
}
