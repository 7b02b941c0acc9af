package msc

import (
	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/ops"
)

// These name the types of Config's members, which are the same as for an MME.
type (
	// Emergency says how emergency calls are located and reported.
	Emergency = fsm.Emergency
	// Privacy holds the operator's choices about consent.
	Privacy = fsm.Privacy
	// Timers bound the waits of each procedure.
	Timers = fsm.Timers
	// Limits bound the work that the module takes on.
	Limits = ops.Limits
)

// CellServer is the cell table. Only a *smlc.Server is one.
type CellServer interface{ builtin.Server }
