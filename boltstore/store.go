// Package boltstore keeps a module's outbox and emergency calls on disk, in one
// bbolt file. Give a [Store] to lcs.Config.Store, and close it after the module.
// docs/reference/store.md describes the file and each failure.
package boltstore

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/mmelcs/mmelcs/ops"
)

var (
	// ErrLocked says that the folder is open already, in this process or another.
	ErrLocked = errors.New("the folder is in use by another process or store")
	// ErrDamaged says that the file fails its checks. It is left as it is.
	ErrDamaged = errors.New("the file is damaged")
)

// Store is an [ops.Store] in a folder. It is safe for concurrent use.
type Store struct {
	path   string
	folder *os.File // holds the lock

	mu sync.Mutex
	// db and its file are nil if the file was damaged from the start.
	db   *bolt.DB
	file *os.File
	// last describes the file after the last write.
	last fs.FileInfo
	// damage ends all writing. wedged says that bbolt may have kept its locks.
	damage         error
	wedged, closed bool
}

var _ ops.Store = (*Store)(nil)

// Open locks dir and checks its outbox file, making either if need be. It does
// not wait for the lock. A file that is damaged, of a newer format or of another
// program is never written to.
//
// If a damaged file still has readable entries, Open succeeds so that they are
// sent: Load passes them and then returns [ErrDamaged], as Write does.
func Open(dir string) (*Store, error) {
	s := &Store{path: filepath.Join(dir, fileName)}
	var err error
	if s.folder, err = claimFolder(dir); err != nil {
		return nil, fmt.Errorf("boltstore: %s: %w", dir, err)
	}
	if err := s.guarded(s.open); err != nil {
		return nil, s.named(errors.Join(err, s.release()))
	}
	return s, nil
}

func (s *Store) open() error {
	if _, err := os.Lstat(s.path); errors.Is(err, fs.ErrNotExist) {
		if err := create(s.path, s.folder); err != nil {
			return fmt.Errorf("creating it: %w", err)
		}
	}
	entries := 0
	_, err := inspect(s.path, func(uint64, []byte) { entries++ })
	if err != nil && (entries == 0 || !errors.Is(err, ErrDamaged)) {
		return err
	}
	s.damage = err
	if err := os.Chmod(s.path, fileMode); err != nil || s.damage != nil {
		return err
	}
	options := boltOptions()
	options.OpenFile = func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
		s.file, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
		return s.file, err
	}
	if s.db, err = bolt.Open(s.path, fileMode, options); errors.Is(err, bolterrors.ErrTimeout) {
		return ErrLocked
	} else if err != nil {
		return err
	}
	s.last, err = s.file.Stat()
	return err
}

func boltOptions() *bolt.Options {
	// With no timeout, bbolt waits for ever for a tool that has the file open.
	return &bolt.Options{PageSize: pageSize, Timeout: time.Nanosecond, NoStatistics: true}
}

func (s *Store) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("boltstore: %s: %w", s.path, err)
}

// guarded turns a panic of bbolt, or a fault in its memory map, into damage.
func (s *Store) guarded(do func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if value := recover(); value != nil {
			s.damage, s.wedged = damagef("bbolt gave up on it: %v", value), true
			err = s.damage
		}
	}()
	return do()
}

// Load implements [ops.Store]. each must not call the store.
func (s *Store) Load(each func(key uint64, value []byte)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return s.named(fs.ErrClosed)
	}
	_, err := inspect(s.path, each)
	if errors.Is(err, ErrDamaged) {
		s.damage = err
	}
	return s.named(err)
}

// Write implements [ops.Store]. After a full disk, it works again once there is room.
func (s *Store) Write(changes []ops.Change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return s.named(fs.ErrClosed)
	}
	return s.named(s.update(func(tx *bolt.Tx) error { return apply(tx, changes) }))
}

func (s *Store) update(do func(*bolt.Tx) error) error {
	if s.damage != nil {
		return s.damage
	}
	// Writes to a file that has lost its name would succeed, and be lost.
	now, err := os.Stat(s.path)
	if err != nil {
		return err
	}
	if !os.SameFile(now, s.last) || now.Size() < s.last.Size() {
		s.damage = damagef("it was replaced or cut short while open")
		return s.damage
	}
	err = s.guarded(func() error { return s.db.Update(do) })
	if grown, err := s.file.Stat(); err == nil {
		s.last = grown
	}
	return err
}

// Close overwrites what deleted entries have left in the file, and unlocks the
// folder. It waits for a Write that is under way.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	var err error
	if s.damage == nil {
		// An empty write makes both meta pages describe the same entries, so
		// that the spare one needs none of the pages that are wiped.
		if err = s.update(func(*bolt.Tx) error { return nil }); err == nil {
			err = wipe(s.path, s.file)
		}
	}
	return s.named(errors.Join(err, s.release()))
}

func (s *Store) release() error {
	var err error
	switch {
	case s.wedged && s.file != nil:
		err = s.file.Close()
	case s.db != nil:
		err = s.db.Close()
	}
	return errors.Join(err, s.folder.Close())
}
