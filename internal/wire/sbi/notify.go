package sbi

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// NotifiedPosInfo is the body of EventNotify.
type NotifiedPosInfo struct {
	Event string `json:"locationEvent"`
	Identities
	Estimate
	// ServingNode is the AMF that serves the UE: the sender, or the target of a
	// handover within 5GS.
	ServingNode string `json:"servingNode,omitzero"`
	HandoverTarget
	MSCServerID string `json:"mscServerId,omitzero"`
}

var reportEvents = words[location.ReportEvent]{
	{location.EmergencyOrigination, "EMERGENCY_CALL_ORIGINATION"},
	{location.EmergencyRelease, "EMERGENCY_CALL_RELEASE"},
	{location.EmergencyHandover, "EMERGENCY_CALL_HANDOVER"},
}

// NewNotifiedPosInfo writes the report of the AMF with this NF instance id. It
// fails only for an event that is not of an emergency call.
func NewNotifiedPosInfo(report location.Report, amfID string, now time.Time) (NotifiedPosInfo, error) {
	n := NotifiedPosInfo{
		Event: reportEvents.name(report.Event), Identities: NewIdentities(report.UE),
		Estimate: newEstimate(report.Fix, report.Cell, now), HandoverTarget: newHandoverTarget(report.Node),
	}
	switch {
	case n.Event == "":
		return NotifiedPosInfo{}, invalid("/locationEvent", "has no value for %s", report.Event)
	case report.Event != location.EmergencyHandover:
		n.ServingNode = amfID
	case report.Node.Kind == location.NodeAMF && CanName(report.Node):
		n.ServingNode = report.Node.Name
	case report.Node.Kind == location.NodeMSC && isDigits(string(report.Node.Number), 1, 15):
		n.MSCServerID = string(report.Node.Number)
	}
	return n, nil
}

// Report reads the one cell as Report.Cell, and sets Node only for a handover.
func (n *NotifiedPosInfo) Report(now time.Time) (location.Report, error) {
	var c checker
	report := location.Report{Event: reportEvents.strict(&c, "/locationEvent", n.Event), Fix: n.read(&c, now, false)}
	report.Cell, report.Fix.Cell = report.Fix.Cell, location.Cell{}
	var err error
	report.UE, err = n.Identity()
	c.note(err)
	if report.Event == location.EmergencyHandover {
		report.Node = n.node(n.ServingNode)
	}
	if n.MSCServerID != "" && report.Node.Kind == location.NodeMSC {
		if report.Node.Number = location.MSISDN(n.MSCServerID); !isDigits(n.MSCServerID, 1, 15) {
			c.note(invalid("/mscServerId", "is not 1 to 15 digits"))
		}
	}
	if c.err != nil {
		return location.Report{}, c.err
	}
	return report, nil
}
