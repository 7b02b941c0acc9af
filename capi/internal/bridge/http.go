//go:build linux && cgo

package bridge

import (
	"context"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/location"
)

// listenHTTP takes the address before it starts the module, so that a port in use fails
// before any peer has heard of the module. Nothing is served until start has succeeded.
func (m *module) listenHTTP(config camara.ServerConfig, start func() error) (err error) {
	if m.http, err = camara.Listen(locator{m}, camara.ServerConfig{Logger: m.log}); err != nil {
		return err
	}
	return m.http.Reconfigure(config, start)
}

type locator struct{ module *module }

func (l locator) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	return l.module.lcs.Locate(ctx, request)
}
