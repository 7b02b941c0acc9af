package main

import (
	"context"
	"errors"
	"net/http"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/webmap"
	"github.com/mmelcs/mmelcs/location"
)

// serveMap serves the map, if --http asked for it.
func (s *station) serveMap(std streams) {
	if s.site.board == nil {
		return
	}
	s.site.serve(webmap.Config{
		Role: "GMLC", Hint: "Locate a subscriber above. Emergency calls appear as an MME reports them.",
		Locator: webmap.LocatorFunc(s.locate), Cells: s.cells,
	}, http.NewServeMux(), std.log, s.log)
}

// locate does not wait for a peer, as a line on stdin does: somebody is watching the page.
func (s *station) locate(ctx context.Context, request location.Request) (location.Answer, error) {
	if len(s.link.Peers()) == 0 {
		return location.Answer{}, errors.New("no MME is connected")
	}
	reply, err := s.ask(ctx, order{name: "locate", request: request})
	if err != nil {
		return location.Answer{}, err
	}
	return reply.Answer, nil
}
