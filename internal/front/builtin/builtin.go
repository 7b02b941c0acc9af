// Package builtin is the seam between a front end and the location server in its own
// process (TR 23.891). A front end links this package but not smlc, so a host that has
// no cell table carries none of that code.
package builtin

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Server is what a host puts in its configuration. Only a type that embeds a Seal is
// one, which keeps Locator out of the public API.
type Server interface{ locator() Locator }

// Seal makes a Server of the type that embeds it.
type Seal struct{ sealed Locator }

// NewSeal hides a Locator.
func NewSeal(l Locator) Seal { return Seal{l} }

func (s Seal) locator() Locator { return s.sealed }

// Unseal returns the Locator of a Server.
func Unseal(s Server) Locator { return s.locator() }

// Locator computes positions. Its methods are safe for concurrent use, and neither
// block nor call the host.
type Locator interface {
	// Cell returns the estimate that the cell alone gives, if the table has the cell.
	Cell(cell location.Cell) (Result, bool)
	// Begin starts a positioning. It may call link before it returns.
	Begin(request Request, link Link) Session
}

// Request is one positioning.
type Request struct {
	Order fsm.Order
	// UE gives the serving cell, and says whether the UE has LPP.
	UE mmeadapter.UE
	// LPPa says that the base station can be asked.
	LPPa bool
	// Within is the time by which Link.Finish is called, with the best result by then.
	Within time.Duration
}

// Link is a Session's way to the UE, to its base station and to whoever asked. Its
// methods may be called on any goroutine, and neither block nor call the Session.
type Link interface {
	// Send passes a message to the UE or its base station, and may keep pdu.
	Send(protocol fsm.Protocol, pdu []byte)
	// Progress offers the best result so far, for whoever cannot wait.
	Progress(result Result)
	// Finish ends the positioning. A result with no shape is a failure.
	Finish(result Result)
	// Note tells the operator of something that went wrong.
	Note(incident Incident)
}

// Session is a positioning under way. It holds no goroutine while it waits. Its methods
// are safe for concurrent use and do not block.
type Session interface {
	// Receive takes a message from the UE or its base station.
	Receive(protocol fsm.Protocol, pdu []byte)
	// Move says that the host now has the UE in another cell.
	Move(cell location.Cell)
	// Abort tells the UE to stop, and calls Link.Finish at once with the best result
	// so far, unless that was called before.
	Abort()
	// Close stops the timers. Link is not called once Close has returned.
	Close()
}

// Result is an estimate, and how it was made.
type Result struct {
	// Fix has no PositioningData, which each generation codes in its own way.
	Fix location.Fix
	// Attempts lists the methods that were tried.
	Attempts []Attempt
}

// Attempt is a method, and what came of it (TS 29.171 7.4.13).
type Attempt struct {
	Method Method
	Usage  Usage
	// Satellites are the systems behind a GNSS fix, in the order of LPP's GNSS-ID: bit 0
	// is GPS. It is zero if the UE did not say.
	Satellites uint8
}

// Method is a way to locate a UE.
type Method uint8

// The methods, from the coarsest.
const (
	CellID Method = iota
	EnhancedCellID
	// GNSS is the handset's own fix, made with no assistance from us.
	GNSS
)

// Usage says what a method gave. The values are those of TS 29.171 7.4.13.
type Usage uint8

// The usages.
const (
	Failed Usage = iota
	NotUsed
	UsedToVerify
	Used
)

// Incident is something that an operator should count, and may want to mend.
type Incident struct {
	// Name is the label in ops.Status, such as "unknown-cell".
	Name string
	// Message is for the log. It holds no identity and no position of a UE.
	Message string
	// Cell is set if the operator must know the cell to mend it.
	Cell location.Cell
}
