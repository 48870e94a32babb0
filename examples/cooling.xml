<?xml version="1.0"?>
<!-- Loss of cooling: two pump trains on one supply of power. Times are in hours, and the figures are made up. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <label>No water reaches the heat exchanger</label>
      <or>
        <basic-event name="strainer"/>
        <gate name="no-power"/>
        <gate name="no-flow"/>
      </or>
    </define-gate>
    <define-gate name="no-power">
      <label>Neither the grid nor the diesel supplies power</label>
      <and>
        <basic-event name="grid"/>
        <gate name="no-backup"/>
      </and>
    </define-gate>
    <define-gate name="no-backup">
      <label>The diesel does not take over</label>
      <or>
        <basic-event name="diesel"/>
        <gate name="no-signal"/>
      </or>
    </define-gate>
    <define-gate name="no-signal">
      <label>Two of three voltage relays fail</label>
      <atleast min="2">
        <basic-event name="relay-1"/>
        <basic-event name="relay-2"/>
        <basic-event name="relay-3"/>
      </atleast>
    </define-gate>
    <define-gate name="no-flow">
      <label>Both trains are out</label>
      <and>
        <gate name="train-a"/>
        <gate name="train-b"/>
      </and>
    </define-gate>
    <define-gate name="train-a">
      <label>Train A is out</label>
      <or>
        <basic-event name="pump-a"/>
        <basic-event name="valve-a"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <label>Train B is out</label>
      <or>
        <basic-event name="pump-b"/>
        <basic-event name="valve-b"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump_rate">
      <lognormal-deviate><float value="1e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="diesel_interval"><float value="730"/></define-parameter>
    <define-basic-event name="strainer">
      <label>Strainer blocked</label>
      <GLM><float value="0"/><float value="2e-6"/><float value="0.25"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="grid">
      <label>Grid lost</label>
      <GLM><float value="0"/><float value="2e-4"/><float value="0.5"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="pump-a">
      <label>Pump A fails</label>
      <GLM><float value="0"/><parameter name="pump_rate"/><float value="0.04"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="valve-a">
      <label>Valve A sticks</label>
      <GLM><float value="0"/><float value="1e-5"/><float value="0.1"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <label>Pump B fails</label>
      <GLM><float value="0"/><parameter name="pump_rate"/><float value="0.04"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="valve-b">
      <label>Valve B sticks</label>
      <GLM><float value="0"/><float value="1e-5"/><float value="0.1"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>Diesel fails unseen</label>
      <periodic-test>
        <float value="5e-5"/><parameter name="diesel_interval"/><parameter name="diesel_interval"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="relay-1">
      <label>Relay 1 fails</label>
      <exponential><float value="3e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="relay-2">
      <label>Relay 2 fails</label>
      <exponential><float value="3e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="relay-3">
      <label>Relay 3 fails</label>
      <exponential><float value="3e-6"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
