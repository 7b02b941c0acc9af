package amf

import (
	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/ops"
)

// The types of the settings in Config, so that a host needs no other import for them.
type (
	// Emergency says how emergency calls are located and reported.
	Emergency = fsm.Emergency
	// Handover is the question put to Emergency.ReportHandover.
	Handover = fsm.Handover
	// Privacy holds the operator's choices about consent.
	Privacy = fsm.Privacy
	// Timers bound the waits of each procedure.
	Timers = fsm.Timers
	// Limits bound the work that the module takes on.
	Limits = ops.Limits
)

// CellServer is the built-in location server. Only a *smlc.Server is one, and a host
// that has none does not link that package.
type CellServer interface{ builtin.Server }
