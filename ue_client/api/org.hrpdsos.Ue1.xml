<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- What a UE knows about emergency access. org.hrpdsos.Ue.varlink describes each dictionary. -->
<node name="/org/hrpdsos/Ue1">
  <interface name="org.hrpdsos.Ue1">
    <method name="GetStatus">
      <arg name="status" type="a{sv}" direction="out"/>
    </method>
    <method name="GetAccessNetwork">
      <arg name="network" type="a{sv}" direction="out"/>
    </method>
    <method name="GetNumbers">
      <arg name="numbers" type="a{sv}" direction="out"/>
    </method>
    <method name="Classify">
      <arg name="dialled" type="s" direction="in"/>
      <arg name="classification" type="a{sv}" direction="out"/>
    </method>
    <method name="Plan">
      <arg name="dialled" type="s" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="PlanEcall">
      <arg name="ecall" type="s" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="Prepare">
      <arg name="dialled" type="s" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="PrepareEcall">
      <arg name="ecall" type="s" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="PlanStep">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="PrepareStep">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="plan" type="a{sv}" direction="out"/>
    </method>
    <method name="Refresh"/>
    <property name="CarrierId" type="s" access="read"/>
    <property name="Roaming" type="s" access="read"/>
    <property name="Pcscfs" type="as" access="read"/>
    <property name="Links" type="aa{sv}" access="read"/>
    <property name="EmergencyNumbers" type="a{ss}" access="read"/>
  </interface>
</node>
