//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/boltstore"
	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/smlc"
)

const knownWants = C.MMELCS_WANT_NON_UE_LPPA | C.MMELCS_WANT_REFRESH_CELL | C.MMELCS_WANT_CIPHERING_KEYS | C.MMELCS_WANT_CHOOSE_GMLC |
	C.MMELCS_WANT_DECIDE_HANDOVER | C.MMELCS_WANT_LOG | C.MMELCS_WANT_RECORDS | C.MMELCS_WANT_FAILED_REPORTS |
	C.MMELCS_WANT_EMERGENCY_REPORTS | C.MMELCS_WANT_OWN_CELLS | C.MMELCS_WANT_PACKETS

// module is what an mmelcs_module names.
type module struct {
	lcs   *lcs.Module
	check *adapterCheck    // set in place of lcs by mmelcs_open_check
	store *boltstore.Store // nil without a state folder
	box   *mailbox.Mailbox[message, reply]
	bell  bell
	cells *smlc.Server // nil without a cell table
	http  *camara.Server
	log   zerolog.Logger

	locating       sync.WaitGroup
	untakenAnswers atomic.Int64

	// reloading guards source and settings.
	reloading   sync.Mutex
	source      source
	settings    *lcsyaml.Settings
	logLevel    *logs.Level
	reloadWaits atomic.Bool

	traces traces

	lending sync.Mutex
	loan    loan

	// intake makes sure that an event is either refused or posted before closing starts.
	intake       sync.RWMutex
	shuttingDown bool
	// hurry ends the wait for peers. undone is set once down is closed.
	hurry  context.CancelFunc
	down   chan struct{}
	undone error
	closed atomic.Bool
}

func open(pointer *C.mmelcs_options) (*module, error) {
	var r reader
	options := load(&r, "options", pointer)
	text := r.bytes("options.yaml", &options.yaml)
	if unknown := options.wants &^ knownWants; unknown != 0 {
		r.note(badArgument("options.wants has the bits %#x, which this library does not know", unknown))
	}
	if (options.path == nil) == (len(text) == 0) {
		r.note(badArgument("set exactly one of options.path and options.yaml"))
	}
	if r.err != nil {
		return nil, r.err
	}
	from := source{text: text, wants: options.wants}
	if options.path != nil {
		var err error
		// A daemon may change its directory before it reloads.
		if from.path, err = filepath.Abs(C.GoString(options.path)); err != nil {
			return nil, failure{C.MMELCS_ERR_SYSTEM, err}
		}
	}
	settings, err := from.read(nil)
	if err != nil {
		return nil, err
	}
	return start(&settings, from)
}

func start(settings *lcsyaml.Settings, from source) (*module, error) {
	wants := from.wants
	bell, err := newBell()
	if err != nil {
		return nil, failure{C.MMELCS_ERR_SYSTEM, err}
	}
	m := &module{bell: bell, box: mailbox.New[message, reply](maxCommands, bell.set), down: make(chan struct{})}
	config := settings.Config
	if settings.StateDir != "" {
		if m.store, err = boltstore.Open(settings.StateDir); err != nil {
			return nil, failure{C.MMELCS_ERR_SYSTEM, errors.Join(err, bell.close())}
		}
		config.Store = m.store
	}
	h := &host{box: m.box, patience: config.Limits.WithDefaults().HostCall}
	if wants&C.MMELCS_WANT_CHOOSE_GMLC != 0 {
		config.ChooseGMLC = h.chooseGMLC
	}
	if wants&C.MMELCS_WANT_DECIDE_HANDOVER != 0 {
		config.Emergency.ReportHandover = h.decideHandover
	}
	if wants&C.MMELCS_WANT_LOG != 0 {
		config.Logger = zerolog.New(m.notices(maxLogLines)).Level(settings.LogLevel).With().Timestamp().Logger()
	}
	if wants&C.MMELCS_WANT_RECORDS != 0 {
		config.OnRecord = m.notices(maxRecords).record
	}
	if wants&C.MMELCS_WANT_FAILED_REPORTS != 0 {
		config.OnReportFailure = m.notices(maxFailedReports).failedReport
	}
	if wants&C.MMELCS_WANT_EMERGENCY_REPORTS != 0 {
		config.OnEmergencyReport = h.emergencyReport
	}
	if wants&C.MMELCS_WANT_PACKETS != 0 {
		config.Tap = m.notices(maxPackets).packet
	}
	settings.Config.Logger = config.Logger
	m.cells, m.settings, m.source = settings.Cells, settings, from
	m.log, m.logLevel = logs.Adjustable(config.Logger)
	err = m.listenHTTP(settings.HTTP, func() (err error) {
		m.lcs, err = lcs.New(config, h.adapter(wants))
		return err
	})
	if err != nil {
		m.box.Close()
		return nil, failure{C.MMELCS_ERR_CONFIG, errors.Join(err, m.closeStore(), bell.close())}
	}
	return m, nil
}

func (m *module) closeStore() error {
	if m.store == nil {
		return nil
	}
	return m.store.Close()
}

func (m *module) resetESMLC(number C.uint32_t, timeout time.Duration) error {
	var r reader
	id := r.octet("id", number)
	if r.err != nil {
		return r.err
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	switch err := m.lcs.ResetESMLC(ctx, id); {
	case errors.Is(err, lcs.ErrClosed):
		return errShuttingDown
	case err != nil:
		return failure{C.MMELCS_ERR_PEER, err}
	}
	return nil
}

// shutDown closes the lcs.Module in the background, since that makes calls to the host.
func (m *module) shutDown(timeout time.Duration) {
	m.intake.Lock()
	defer m.intake.Unlock()
	if m.shuttingDown {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	m.shuttingDown, m.hurry = true, cancel
	go func() {
		defer func() {
			if value := recover(); value != nil {
				m.undone = fmt.Errorf("internal fault: %v", value)
			}
			cancel()
			m.notices(1).shutDown(m.undone)
			close(m.down)
		}()
		if m.check != nil {
			m.undone = m.check.stop(ctx)
			return
		}
		m.undone = errors.Join(m.lcs.Close(ctx), m.closeStore())
		m.http.Close(ctx)
		m.traces.running.Wait() // Close has ended each
		m.locating.Wait()       // Close has answered each
	}()
}

func (m *module) close(timeout time.Duration) error {
	if m.check != nil {
		m.check.halt() // first, or the commands that fail below would pass for a finished check
	}
	// The thread that would serve the commands is the one that waits here.
	m.box.Close()
	m.shutDown(timeout)
	defer time.AfterFunc(timeout, m.hurry).Stop() // an earlier shutDown may have allowed longer
	<-m.down
	m.lending.Lock()
	defer m.lending.Unlock()
	m.loan.end()
	if err := errors.Join(m.undone, m.bell.close()); err != nil {
		return failure{C.MMELCS_ERR_UNDONE, err}
	}
	return nil
}
