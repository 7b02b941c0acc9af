package lab

import (
	"strconv"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/ops"
)

// RecordTrace records what a simulator saw. A host event has no bytes, and is left out.
func RecordTrace(capture *pcap.Writer, trace lcstest.Trace) {
	switch trace.Interface {
	case lcstest.SLg:
		capture.SLg(trace.Peer, trace.FromMME, trace.Bytes)
	case lcstest.SLs:
		capture.SLs(trace.ESMLC, trace.FromMME, trace.Bytes)
	case lcstest.NAS:
		capture.NAS(trace.FromMME, trace.MMEUEID, trace.ENBUEID, trace.UE.Cell, trace.UE.TAI, trace.Bytes)
	case lcstest.S1AP:
		capture.S1AP(trace.FromMME, trace.Bytes)
	case lcstest.Paging:
		capture.Paging(trace.MMEUEID, trace.UE.TAI)
	}
}

// RecordPacket records what a module's Tap saw.
func RecordPacket(capture *pcap.Writer, packet lcs.Packet) {
	if packet.Interface == ops.SLg {
		capture.SLg(packet.Peer, packet.Sent, packet.Bytes)
	} else if id, err := strconv.ParseUint(packet.Peer, 10, 8); err == nil {
		capture.SLs(uint8(id), packet.Sent, packet.Bytes)
	}
}
