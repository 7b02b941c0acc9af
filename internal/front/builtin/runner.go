package builtin

import (
	"errors"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

const (
	// Peer names the built-in server in the status, where an outside one has its id.
	Peer = "built-in"
	// UnknownCell is the incident of a cell that is not in the table.
	UnknownCell = "unknown-cell"
	// ReportWithin can be this short because an estimate is always at hand.
	ReportWithin = 2 * time.Second
)

// Runner puts a Server behind a front end's engine. A nil one is no server.
type Runner struct {
	server atomic.Pointer[Server]
	engine *front.Engine
	// code gives a result the Positioning Data of the front end's generation.
	code    func(Result) location.Fix
	unknown unknownCells
}

// NewRunner returns nil if server is. Otherwise it tells config of the server, and logs
// the warnings of its table. e need not be attached yet.
func NewRunner(server Server, e *front.Engine, config *engine.Config, code func(Result) location.Fix) (*Runner, error) {
	if server == nil {
		return nil, nil
	}
	r := &Runner{engine: e, code: code}
	commit, err := r.Prepare(server, config)
	if err != nil {
		return nil, err
	}
	commit()
	return r, nil
}

// Prepare checks the server of a new configuration, and tells config of it. commit sends
// new positionings there, and logs the warnings of a table that is new.
func (r *Runner) Prepare(server Server, config *engine.Config) (commit func(), err error) {
	if (r == nil) != (server == nil) {
		return nil, errors.New("Cells cannot be added or taken away without a restart") //nolint:staticcheck // it names a field
	}
	if r == nil {
		return func() {}, nil
	}
	if value := reflect.ValueOf(server); value.Kind() == reflect.Pointer && value.IsNil() || Unseal(server) == nil {
		return nil, errors.New("Cells must come from smlc.Open or smlc.New; leave it unset for no built-in server") //nolint:staticcheck // it names a field
	}
	config.Machine.CellEstimate = func(cell location.Cell) location.Fix {
		result, _ := r.locator().Cell(cell)
		return r.code(result)
	}
	if emergency := &config.Machine.Emergency; emergency.ReportWithin == 0 && !emergency.AwaitFix {
		emergency.ReportWithin = ReportWithin
	}
	return func() {
		old := r.server.Swap(&server)
		if table, ok := server.(interface{ Warnings() []string }); ok && (old == nil || Unseal(*old) != Unseal(server)) {
			for _, warning := range table.Warnings() {
				config.Logger.Warn().Str("warning", warning).Msg("a part of the cell table was not understood")
			}
		}
	}, nil
}

func (r *Runner) locator() Locator { return Unseal(*r.server.Load()) }

// Serves reports whether the server takes such an order. It has no assistance data.
func (r *Runner) Serves(order *fsm.Order) bool { return r != nil && !order.Assistance }

// Covers reports whether the server is sure to give this positioning an estimate. Call
// it for each one, whoever serves it, so that the operator hears of a missing cell
// before the day when the fallback is needed.
func (r *Runner) Covers(start *fsm.StartPositioning) bool {
	if !r.Serves(&start.Order) {
		return false
	}
	known := r.knows(start.UE.Cell)
	if !known && !start.Retry {
		r.note(start.Order.Client, Incident{Name: UnknownCell, Message: "a cell is not in the cell table", Cell: start.UE.Cell})
	}
	return known
}

func (r *Runner) knows(cell location.Cell) bool {
	_, known := r.locator().Cell(cell)
	return known
}

func (r *Runner) note(client location.ClientType, incident Incident) {
	if client == location.ClientLawfulIntercept {
		return
	}
	r.engine.Count(incident.Name, Peer)
	// The log names a missing cell only once, so that it follows nobody.
	if incident.Name == UnknownCell && !incident.Cell.IsZero() && !r.unknown.add(incident.Cell) {
		return
	}
	line := r.engine.Noisy.Warn()
	if !incident.Cell.IsZero() {
		line = line.Stringer("cell", incident.Cell)
	}
	line.Str("incident", incident.Name).Msg(incident.Message)
}

// AddTo names the cells that were asked for and that the table still lacks.
func (r *Runner) AddTo(status *ops.Status) {
	if r != nil {
		status.UnknownCells = r.unknown.without(r.knows)
	}
}
