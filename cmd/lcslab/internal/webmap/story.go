package webmap

import (
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// Story is a scenario of the demo, which has one ladder whatever procedures it holds.
type Story struct {
	board     *Board
	procedure *procedure
}

// Tell begins a story.
func (b *Board) Tell(title string) *Story {
	b.mu.Lock()
	defer b.mu.Unlock()
	return &Story{b, b.begin(&procedure{Title: title, State: waiting, Outcome: "Playing"})}
}

// Trace adds a message to the story.
func (s *Story) Trace(trace lcstest.Trace) {
	s.board.mu.Lock()
	defer s.board.mu.Unlock()
	s.board.climb(s.procedure, rungOf(trace))
}

// Message adds one of an MSC's messages, on the interface MAP, A or DTAP.
func (s *Story) Message(on string, fromMSC bool, label string) {
	s.board.mu.Lock()
	defer s.board.mu.Unlock()
	s.board.climb(s.procedure, rung{Interface: on, FromMME: fromMSC, Label: label})
}

// End gives the story its outcome, and the last position that was given out, if any.
func (s *Story) End(position location.Shape, err error) {
	s.board.mu.Lock()
	defer s.board.mu.Unlock()
	s.procedure.State, s.procedure.Outcome = succeeded, "Scenario ended as expected"
	if err != nil {
		s.procedure.State, s.procedure.Outcome = failed, clip(err.Error())
	}
	s.board.place(s.procedure, &slg.ProvideLocationAnswer{Answer: location.Answer{Fix: location.Fix{Shape: position}}})
}
