package fsm

import "sync"

// This file only saves allocations, and nothing of one event reaches another through
// it. Without it, BenchmarkMTLR takes 7% longer.

// room holds the lists of a machine that serves one request.
type room struct {
	procedure [1]procedure
	order     [1]*queued
	timer     [1]timer
}

// signalRoom holds the signals of the usual event. It would make a waiting machine
// too large.
type signalRoom [4]signal

var signalRooms = sync.Pool{New: func() any { return new(signalRoom) }}

func (m *Machine) useRoom() *signalRoom {
	if m.procedures == nil {
		m.procedures, m.queue, m.timers = m.first.procedure[:0], m.first.order[:0], m.first.timer[:0]
	}
	signals := signalRooms.Get().(*signalRoom)
	m.signals = signals[:0]
	return signals
}

func (s *signalRoom) giveBack() {
	*s = signalRoom{}
	signalRooms.Put(s)
}
