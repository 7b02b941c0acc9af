//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"strings"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// The bounds of what waits for the host. That on commands is above what the default
// Limits let requests cause, so that they cannot crowd an emergency call out.
const (
	maxCommands      = 262_144
	maxLogLines      = 4096
	maxPackets       = 4096
	maxRecords       = 100_000
	maxFailedReports = 100_000
	maxAnswers       = 100_000
)

// notices queues one kind of notice.
type notices struct {
	box   *mailbox.Mailbox[message, reply]
	quota *mailbox.Quota
}

func (m *module) notices(limit int) notices { return notices{m.box, &mailbox.Quota{Limit: limit}} }

func (n notices) add(kind C.uint32_t, fill func(*loan, *C.mmelcs_message)) {
	n.box.Notify(n.quota, message{kind: kind, fill: fill})
}

func (n notices) record(record location.Record) {
	n.add(C.MMELCS_NOTICE_RECORD, func(l *loan, out *C.mmelcs_message) {
		out.record, out.gmlc = l.record(&record), l.text(record.GMLC)
	})
}

func (n notices) failedReport(failed ops.ReportFailure) {
	n.add(C.MMELCS_NOTICE_REPORT_FAILED, func(l *loan, out *C.mmelcs_message) {
		l.reportWithNode(&failed.Report, out)
		out.gmlc, out.text = l.text(failed.GMLC), l.text(failed.Err.Error())
	})
}

func (n notices) packet(packet lcs.Packet) {
	n.add(C.MMELCS_NOTICE_PACKET, func(l *loan, out *C.mmelcs_message) {
		out.data, out.text = l.bytes(packet.Bytes), l.text(packet.Peer)
		out.flags = flag(packet.Sent, C.MMELCS_PACKET_SENT) | flag(packet.Interface == ops.SLs, C.MMELCS_PACKET_SLS)
	})
}

func (n notices) shutDown(undone error) {
	n.add(C.MMELCS_NOTICE_SHUT_DOWN, func(l *loan, out *C.mmelcs_message) {
		text := ""
		if undone != nil {
			text = undone.Error()
		}
		out.text = l.text(text)
	})
}

func (n notices) Write(line []byte) (int, error) { return n.WriteLevel(zerolog.InfoLevel, line) }

// WriteLevel implements zerolog.LevelWriter.
func (n notices) WriteLevel(level zerolog.Level, line []byte) (int, error) {
	text := strings.TrimSuffix(string(line), "\n")
	n.add(C.MMELCS_NOTICE_LOG, func(l *loan, out *C.mmelcs_message) { out.level, out.text = levelToC(level), l.text(text) })
	return len(line), nil
}

func levelToC(level zerolog.Level) C.uint32_t {
	switch {
	case level <= zerolog.DebugLevel:
		return C.MMELCS_LOG_DEBUG
	case level == zerolog.InfoLevel:
		return C.MMELCS_LOG_INFO
	case level == zerolog.WarnLevel:
		return C.MMELCS_LOG_WARNING
	}
	return C.MMELCS_LOG_ERROR
}
