// Package check tries a configuration out with no sockets, lists it with its defaults,
// and warns of what an operator is unlikely to want.
package check

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
)

// Start starts a module on a network in memory, so that the module's own checks judge
// config. It returns the warnings that the module logs.
func Start(ctx context.Context, config lcs.Config) (warnings []string, err error) {
	var log strings.Builder
	config.Logger = zerolog.New(zerolog.SyncWriter(zerolog.ConsoleWriter{
		Out: &log, NoColor: true, PartsOrder: []string{zerolog.MessageFieldName},
	})).Level(zerolog.WarnLevel)
	network, certified := lcstest.NewNetwork(), certificate(&config) != nil
	config.Listener = func(url string) (net.Listener, error) {
		// The module leaves this check to a listener that is not its own.
		if strings.HasPrefix(url, "tls://") && !certified {
			return nil, errors.New("tls:// needs tls.certificate and tls.key")
		}
		return network.Listen(url)
	}
	// A dial that failed would be logged, so none ends before the module does.
	config.Dialer = func(ctx context.Context, _ string) (net.Conn, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	host := lcstest.NewHost(lcstest.HostConfig{})
	defer host.Close()
	module, err := lcs.New(config, host)
	if err != nil {
		return nil, err
	}
	if err := module.Close(ctx); err != nil {
		return nil, err
	}
	return slices.Collect(strings.FieldsFuncSeq(log.String(), func(r rune) bool { return r == '\n' })), nil
}
