package console

import (
	"errors"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func (c *Console) emergency(ue *lcstest.UE, _ []string) error {
	c.inCall[ue] = true
	ue.StartEmergency()
	return nil
}

func (c *Console) hangUp(ue *lcstest.UE, _ []string) error {
	if !c.inCall[ue] {
		return errors.New("the UE has no emergency call")
	}
	delete(c.inCall, ue)
	ue.HangUp()
	return nil
}

func (c *Console) idle(ue *lcstest.UE, _ []string) error {
	ue.Release(mmeadapter.ReleaseInactivity)
	return nil
}

func (c *Console) wake(ue *lcstest.UE, _ []string) error {
	if ue.Subscriber().State == mmeadapter.StateIdle {
		ue.Connect() // Only this shows the host that a UE which missed its page is back.
	} else {
		ue.Wake()
	}
	return nil
}

func (c *Console) detach(ue *lcstest.UE, _ []string) error {
	delete(c.inCall, ue)
	ue.Detach()
	return nil
}
