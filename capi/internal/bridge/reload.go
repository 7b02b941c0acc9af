//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"errors"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/smlc"
)

// source is where a module's settings come from: a file, or else text.
type source struct {
	path  string
	text  []byte
	wants C.uint32_t
}

// read gives a host that sets its own cells the server own, or a new one if that is nil.
func (s *source) read(own *smlc.Server) (settings lcsyaml.Settings, err error) {
	if s.path != "" {
		settings, err = lcsyaml.Load(s.path)
	} else {
		settings, err = lcsyaml.Parse(s.text)
	}
	if err == nil && settings.Config.RefreshCell && s.wants&C.MMELCS_WANT_REFRESH_CELL == 0 {
		err = errors.New("the configuration asks to refresh cells, but options.wants lacks MMELCS_WANT_REFRESH_CELL")
	}
	if err == nil && settings.Cells == nil && s.wants&C.MMELCS_WANT_OWN_CELLS != 0 {
		if settings.Cells = own; own == nil {
			settings.Cells, err = smlc.New(nil)
		}
		settings.Config.Cells = settings.Cells
	}
	if err != nil {
		return settings, failure{C.MMELCS_ERR_CONFIG, err}
	}
	return settings, nil
}

//export mmelcsGoReload
func mmelcsGoReload(name C.mmelcs_module, yaml *C.mmelcs_bytes, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) {
		var r reader
		text := r.bytes("yaml", yaml)
		if r.err != nil {
			return 0, r.err
		}
		m.reloading.Lock()
		defer m.reloading.Unlock()
		if len(text) == 0 {
			return 0, m.reload(m.source)
		}
		return 0, m.reload(source{text: text, wants: m.source.wants})
	})
}

// reload needs module.reloading.
func (m *module) reload(from source) error {
	next, err := from.read(m.cells)
	if err != nil {
		return err
	}
	err = m.http.Reconfigure(next.HTTP, func() error { return m.settings.Reload(m.lcs, next) })
	if errors.Is(err, lcs.ErrClosed) {
		return errShuttingDown
	} else if err != nil {
		return failure{C.MMELCS_ERR_CONFIG, err}
	}
	m.source = from
	m.logLevel.Follow(m.settings.Config.Logger)
	return nil
}

//export mmelcsGoStartReload
func mmelcsGoStartReload(name C.mmelcs_module) C.int32_t {
	return withLoggedRefusal(name, func(m *module) error {
		// A host reloads on every SIGHUP, so being under the adapter check is no mistake.
		if m.lcs != nil && !m.reloadWaits.Swap(true) {
			go m.reloadAndLog()
		}
		return nil
	})
}

// reloadAndLog starts to read only after any earlier reload has ended. It therefore serves
// every request that came while it waited. The module logs a success itself.
func (m *module) reloadAndLog() {
	m.reloading.Lock()
	defer m.reloading.Unlock()
	m.reloadWaits.Store(false)
	var reason C.mmelcs_error
	if guard(&reason, func() (int, error) { return 0, m.reload(m.source) }) < 0 {
		m.log.Error().Str("error", C.GoString(&reason.message[0])).Msg("the configuration was not reloaded, and is as it was")
	}
}
