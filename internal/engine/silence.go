package engine

import (
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
)

// Silence times how long a location server has said nothing about a positioning.
// A nil one times nothing.
type Silence struct {
	mu    sync.Mutex
	timer *time.Timer // nil once stopped
}

// WatchSilence returns nil unless order is an emergency's, or there is a built-in server
// to fall back on. It then calls leave each time that the server has had long enough,
// until leave reports that the matter is settled: the server was left, or has spoken.
// leave must not call Stop.
func (e *Engine) WatchSilence(order *fsm.Order, leave func() (settled bool)) *Silence {
	if order.Client != location.ClientEmergency && e.machine().CellEstimate == nil {
		return nil
	}
	s, patience := new(Silence), e.patience(order)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.timer = time.AfterFunc(patience, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.timer != nil && !leave() {
			s.timer.Reset(patience)
		}
	})
	return s
}

// patience leaves the next server the greater part of T3x01, which does not start
// again for it.
func (e *Engine) patience(order *fsm.Order) time.Duration {
	t3x01 := e.machine().Timers.DelayTolerant
	if order.QoS.ResponseTime == location.LowDelay {
		t3x01 = e.machine().Timers.LowDelay
	}
	return min(e.limits.ServerSilence, t3x01/5*2)
}

// Stop ends the watch. Once it returns, leave is not running and will not run.
func (s *Silence) Stop() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
}
