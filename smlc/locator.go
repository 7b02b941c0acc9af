package smlc

import (
	"time"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
)

// locator is the side of a Server that only a front end sees.
type locator struct{ server *Server }

func (l locator) Cell(id location.Cell) (builtin.Result, bool) {
	cell, found := l.server.table.Load().Find(id)
	if !found {
		return builtin.Result{}, false
	}
	return builtin.Result{
		Fix:      location.Fix{Shape: estimate.Cell(cell), Cell: id, Time: time.Now()},
		Attempts: []builtin.Attempt{{Method: builtin.CellID, Usage: builtin.Used}},
	}, true
}

func (l locator) Begin(request builtin.Request, link builtin.Link) builtin.Session {
	s := &session{server: l.server, link: link, order: request.Order, deadline: time.Now().Add(request.Within)}
	s.begin(&request)
	return s
}
