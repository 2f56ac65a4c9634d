<Project Sdk="Microsoft.NET.Sdk">
  <Import Project="../../lib/rig-version/Plugin.props" />
  <PropertyGroup>
    <!-- Every recording names this version, and the hash of the build. -->
    <Version>1.0.0</Version>
    <RootNamespace>PluginNamespace</RootNamespace>
  </PropertyGroup>
</Project>
